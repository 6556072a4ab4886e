"""The two servers under test, each in a process of its own."""

import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from exchange.units import CENT, UNIT
from gateway.harness.connection import Login
from gateway.harness.load import Quoted, order_flow
from gateway.harness.private import PrivateVenue
from gateway.venue.address import Address

TRADING = 0.2  # the share of orders that trade on arrival


def flow(trading: float = TRADING) -> Iterator[str]:
    return order_flow([Quoted("AAA", 10 * UNIT, CENT)], trading, seed=1)


def emporion(sessions: int = 1) -> PrivateVenue:
    """Bands, a finite credit limit, clearing and the synced journal are all on."""
    names = [f"T{number}" for number in range(sessions)]
    settings = {
        "venue": {"clock": "wall", "sync": True},
        "members": {name: {"credit_limit": 10**11} for name in names},
        "sessions": {name: {"member": name} for name in names},
    }
    return PrivateVenue(settings=settings)


@contextmanager
def stock_acceptor() -> Iterator[Login]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = Address(*probe.getsockname())
    with tempfile.TemporaryDirectory() as folder:
        module = "tools.benchmark.stock_acceptor"
        command = [sys.executable, "-m", module, folder, str(address.port)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            try:
                assert process.stdout is not None
                if not process.stdout.readline():
                    raise SystemExit("the stock acceptor did not start")
                yield Login(address, "T0")
            finally:
                process.kill()
