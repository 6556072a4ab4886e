"""The order rate with the journal on a three-node JetStream cluster, against SQLite alone."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from statistics import median
from typing import Final

from emporion_testkit.login import Address, Login
from gateway.session.address import read_address
from tools.benchmark.measure import Row, Scale, note
from tools.benchmark.rates import top_rate
from tools.benchmark.servers import Emporion, drive, flow
from tools.nats_nodes import Nodes

_SHARE_KEPT: Final = 0.5


def jetstream(scale: Scale) -> list[Row]:
    shares = []
    with Nodes() as nodes:
        for number in range(scale.of(3, 1)):
            alone = top_rate(scale)
            with _primary(nodes.url(f"ROUND{number}")) as logins:
                replicated = drive(logins, flow(), alone.orders)
            shares.append(replicated.rate / alone.rate)
            note(f"SQLite {alone.rate:,.0f}/s, JetStream {replicated.rate:,.0f}/s")
    share, target = median(shares), f"At least {_SHARE_KEPT:.0%} of the rate on SQLite"
    return [Row("Orders a second on JetStream", target, f"{share:.0%}", share >= _SHARE_KEPT)]


@contextmanager
def _primary(url: str) -> Iterator[list[Login]]:
    with closing(Emporion()) as venue:
        command = [sys.executable, "-m", "gateway", "serve", "venue.toml", "--journal", url]
        command += ["--listen", "127.0.0.1:0", "--console", "none", "--log-level", "error"]
        with subprocess.Popen(command, cwd=venue.folder, stdout=subprocess.PIPE) as process:
            try:
                assert process.stdout is not None
                if not (line := process.stdout.readline()):
                    raise SystemExit("the venue did not start on JetStream")
                venue.address = Address(*read_address(line.decode().removeprefix("listening on ")))
                yield venue.logins
            finally:
                process.kill()
