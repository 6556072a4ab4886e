"""How a time is written in the store's tables."""

from functools import lru_cache

from exchange.base.units import Time, to_datetime


@lru_cache(maxsize=256)
def show_time(time: Time) -> str:
    return f"{to_datetime(time):%Y-%m-%dT%H:%M:%S.%f}Z"
