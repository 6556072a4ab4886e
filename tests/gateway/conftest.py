import pytest

from tests.support.raw import Raw


@pytest.fixture
def connect():
    """Opens bare connections, and closes them afterwards."""
    opened = []

    def open_one(*arguments, **named):
        opened.append(Raw(*arguments, **named))
        return opened[-1]

    yield open_one
    for each in opened:
        each.close()


@pytest.fixture
def log_on(connect):
    def logged_on(venue, session):
        client = connect(venue, session)
        assert client.log_on("141=Y")[35] == "A"
        return client

    return logged_on
