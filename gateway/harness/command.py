"""`python -m gateway` runs the `emporion` command."""

from emporion.__main__ import main

__all__ = ["main"]
