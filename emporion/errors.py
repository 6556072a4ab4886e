"""Errors that the command line shows as one plain message, and their exit status.

The test kit defines them, so that one `except Failure` also catches its client's errors.
"""

from emporion_testkit.errors import BadInput, Failure

__all__ = ["BadInput", "Failure"]
