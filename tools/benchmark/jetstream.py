"""The order rate with the journal on a three-node JetStream cluster, against SQLite alone."""

from statistics import median
from typing import Final

from tools.benchmark.measure import Row, Scale, note
from tools.benchmark.rates import top_rate
from tools.benchmark.servers import drive, emporion, flow
from tools.nats_nodes import Nodes

_SHARE_KEPT: Final = 0.5


def jetstream(scale: Scale) -> list[Row]:
    shares = []
    with Nodes() as nodes:
        for number in range(scale.of(3, 1)):
            alone = top_rate(scale)
            with emporion(journal=nodes.url(f"ROUND{number}")) as venue:
                replicated = drive(venue.logins, flow(), alone.orders)
            shares.append(replicated.rate / alone.rate)
            note(f"SQLite {alone.rate:,.0f}/s, JetStream {replicated.rate:,.0f}/s")
    share, target = median(shares), f"At least {_SHARE_KEPT:.0%} of the rate on SQLite"
    return [Row("Orders a second on JetStream", target, f"{share:.0%}", share >= _SHARE_KEPT)]
