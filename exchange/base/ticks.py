"""The prices at which an instrument may trade."""

from bisect import bisect_right
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from exchange.base import values
from exchange.base.settings import takes
from exchange.base.units import Price, parse_price, show_price


class TickGrid(NamedTuple):
    starts: tuple[Price, ...]  # from each of these prices up, its tick applies
    ticks: tuple[Price, ...]

    def at(self, price: Price) -> Price:
        return self.ticks[max(bisect_right(self.starts, abs(price)) - 1, 0)]

    def down(self, price: Price) -> Price:
        return price - price % self.at(price)

    def up(self, price: Price) -> Price:
        return price + -price % self.at(price)


def uniform(tick: Price) -> TickGrid:
    return TickGrid((0,), (tick,))


@takes('a price, or a table such as `{ "0" = "0.001", "0.50" = "0.01" }`')
def read_ticks(value: Any) -> TickGrid:
    """One tick, or a table such as { "0" = "0.001", "0.50" = "0.01" }."""
    if not isinstance(value, Mapping):
        return uniform(values.price(value))
    if any(isinstance(tick, Mapping) for tick in value.values()):
        raise ValueError('put each price of a tick table in quotes, as in { "0.50" = "0.01" }')
    rows = sorted((parse_price(start), values.price(tick)) for start, tick in value.items())
    if not rows or rows[0][0] != 0:
        raise ValueError('a tick table starts at "0"')
    for (_, below), (start, tick) in pairwise(rows):
        if start % below or start % tick:
            raise ValueError(f"{show_price(start)} is not on the ticks either side of it")
    return TickGrid(tuple(start for start, _ in rows), tuple(tick for _, tick in rows))
