import pytest

from tests.support.market import Market


@pytest.fixture
def market():
    """The standard preset, open, on a manual clock at 10:00 on Thursday 4 March 2027."""
    return Market()
