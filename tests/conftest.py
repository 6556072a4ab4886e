import pytest

from emporion.flow.target import target_of
from emporion.store.verify import verify
from tests.support.stock import check_everything_sent


@pytest.fixture
def start_venue(start_emporion):
    """Starts real venues. Afterwards each must verify, and have sent only standard FIX."""
    venues = []

    def start(settings="", path=None, *, audit=True):
        venue = start_emporion(path, settings)
        venue.file = target_of(venue).file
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
