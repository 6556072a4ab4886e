from contextlib import ExitStack, closing

import pytest

from emporion.store.jetstream.cluster import Cluster
from emporion.store.jetstream.url import read_url
from tests.support.cli import write_venue
from tests.support.jetstream import nats_server
from tools.serve_process import ServeProcess


@pytest.fixture
def port(tmp_path):
    with nats_server(tmp_path) as port:
        yield port


@pytest.fixture
def url(port):
    return f"nats://127.0.0.1:{port}/V"


@pytest.fixture
def connect():
    with ExitStack() as stack:
        yield lambda url: stack.enter_context(closing(Cluster(read_url(url))))


@pytest.fixture
def serve(tmp_path):
    """Starts real servers of one venue file, each with the data folder that it is named for."""
    file, servers = write_venue(tmp_path), []

    def start(name, url, *options):
        servers.append(ServeProcess(file, name, journal=url))
        servers[-1].start(*options)
        return servers[-1]

    yield start
    for server in servers:
        server.kill()
    for server in servers:
        assert "Traceback" not in server.log, server.log
