"""Random tests run a little in `make test`, and the rest of their length in the slow suite."""

import pytest


def slow(*values):
    """One case of a parametrized test, for the slow suite."""
    return pytest.param(*values, marks=pytest.mark.slow)
