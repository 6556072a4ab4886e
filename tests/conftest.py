from contextlib import ExitStack

import pytest

from gateway.harness.private import PrivateVenue
from gateway.store.verify import verify
from tests.support.stock import check_everything_sent


@pytest.fixture
def start_venue():
    """Starts real venues. Afterwards each must verify, and have sent only standard FIX."""
    with ExitStack() as stack:
        venues = []

        def start(settings="", path=None, *, audit=True):
            venue = stack.enter_context(PrivateVenue(path, settings))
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
