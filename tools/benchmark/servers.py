"""The two servers under test, each in a process of its own."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from emporion.flow.load.generator import Load, Quoted, order_flow, run_load
from emporion.flow.load.venue import load_sessions, load_settings
from emporion_testkit.login import Address, Login
from exchange.base.units import CENT, UNIT
from tools.ports import free_ports
from tools.serve_process import ServeProcess, temporary_venue

TRADING = 0.2  # the share of orders that trade on arrival
WINDOW = 5000
RESTING = 10_000  # orders, where the book stays level
QUOTED = Quoted("AAA", 10 * UNIT, CENT)


def flow(trading: float = TRADING) -> Iterator[str]:
    return order_flow([QUOTED], trading, seed=1)


class Emporion(ServeProcess):
    """A server with the logins of its load sessions."""

    def __init__(self, venue_file: Path, sessions: int, journal: str, console: bool) -> None:
        super().__init__(venue_file, journal=journal, console=console)
        self.logins = list(map(self.target().login, load_sessions(sessions)))

    @property
    def snapshots(self) -> int:
        return self.log.count("took a snapshot")

    def resident_bytes(self) -> int:
        command = ["ps", "-o", "rss=", "-p", str(self.process.pid)]
        return 1024 * int(subprocess.check_output(command))


@contextmanager
def emporion(sessions: int = 1, *, journal: str = "", console: bool = False) -> Iterator[Emporion]:
    """Bands, a finite credit limit, clearing and the synced journal are all on."""
    with (
        temporary_venue(load_settings(sessions)) as venue_file,
        Emporion(venue_file, sessions, journal, console) as server,
    ):
        server.listen()
        yield server


def drive(
    logins: list[Login],
    orders: Iterator[str],
    count: int,
    window: int = WINDOW,
    rate: float | None = None,
) -> Load:
    load = run_load(logins, orders, count, window, rate)
    if load.refused:  # a refused order is cheaper, and would flatter the result
        raise SystemExit(f"{load.refused} orders were refused: {[*load.examples.values()]}")
    return load


@contextmanager
def stock_acceptor() -> Iterator[Login]:
    address = Address("127.0.0.1", free_ports(1)[0])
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
