"""Price bands: a percentage either side of a reference price."""

from functools import lru_cache
from typing import Final, NamedTuple

from exchange.base.ticks import TickGrid
from exchange.base.units import WHOLE, Price, Rate


class Band(NamedTuple):
    """Both edges are inside."""

    low: Price
    high: Price


UNBOUNDED: Final = Band(-(10**29), 10**29)


@lru_cache(maxsize=4096)
def around(reference: Price, width: Rate | None, least: Price = 0) -> Band:
    if width is None:
        return UNBOUNDED
    reach = max(abs(reference) * width // WHOLE, least)
    return Band(reference - reach, reference + reach)


def daily_limits(below: Band, above: Band, ticks: TickGrid) -> Band:
    """D61, T8: the edges are rounded inward to a tick."""
    return Band(ticks.up(below.low), ticks.down(above.high))


@lru_cache(maxsize=4096)
def overlap(one: Band, other: Band) -> Band:
    return Band(max(one.low, other.low), min(one.high, other.high))
