"""Price bands: a percentage either side of a reference price."""

from functools import lru_cache
from typing import Final, NamedTuple

from exchange.units import WHOLE, Price, Rate


class Band(NamedTuple):
    """Both edges are inside."""

    low: Price
    high: Price


UNBOUNDED: Final = Band(-(10**29), 10**29)


@lru_cache(maxsize=4096)
def around(reference: Price, width: Rate | None, tick: Price = 1) -> Band:
    """D61: the edges are rounded inward to a tick."""
    if width is None:
        return UNBOUNDED
    reach = abs(reference) * width // WHOLE
    return Band(-((reach - reference) // tick) * tick, (reference + reach) // tick * tick)


@lru_cache(maxsize=4096)
def overlap(one: Band, other: Band) -> Band:
    return Band(max(one.low, other.low), min(one.high, other.high))
