import pytest

from emporion.store.verify import verify
from gateway.harness import plugin
from tests.support.stock import check_everything_sent


def pytest_configure(config):
    if not config.pluginmanager.is_registered(plugin):  # as in a checkout that is not installed
        config.pluginmanager.register(plugin, "emporion")


@pytest.fixture
def start_venue(start_emporion):
    """Starts real venues. Afterwards each must verify, and have sent only standard FIX."""
    venues = []

    def start(settings="", path=None, *, audit=True):
        venue = start_emporion(path, settings)
        venues.extend([venue] * audit)
        return venue

    yield start
    for venue in venues:
        venue.kill()
        assert "Traceback" not in venue.log, venue.log
        verify(venue.data)
        check_everything_sent(venue)


@pytest.fixture
def venue(start_venue):
    """The bundled venue, open, on a manual clock at 10:00 on Thursday 4 March 2027."""
    return start_venue()
