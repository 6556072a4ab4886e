"""When a market changes phase by itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import time
from itertools import pairwise
from typing import Any

from exchange.events import Phase
from exchange.setup import values
from exchange.setup.reading import suggestion

STEPS = {
    "pre-open": Phase.PRE_OPEN,
    "auction": Phase.OPENING_AUCTION,
    "open": Phase.CONTINUOUS,
    "closing-call": Phase.CLOSING_CALL,
    "close": Phase.CLOSED,
}


@dataclass(frozen=True, slots=True)
class Schedule:
    steps: tuple[tuple[time, Phase], ...] = ()  # none: the operator moves the market
    starts_open: bool = False


def read_schedule(value: Any) -> Schedule:
    if not isinstance(value, Mapping):
        if (word := values.text(value).lower()) not in ("manual", "open"):
            raise ValueError(
                f'{value!r} is not "manual", "open" or times such as '
                '{ pre-open = "10:00", open = "10:30", close = "17:00" }'
            )
        return Schedule(starts_open=word == "open")
    for key in value:
        if key not in STEPS:
            raise ValueError(f"{key} is not a step of the day{suggestion(key, STEPS)}")
    for key in ("open", "close"):
        if key not in value:
            raise ValueError(f"the time of {key} is required")
    if "auction" in value and "pre-open" not in value:
        raise ValueError("an auction step needs a pre-open before it")
    times = {key: values.clock_time(value[key]) for key in STEPS if key in value}
    for earlier, later in pairwise(times):
        if times[earlier] >= times[later]:
            raise ValueError(
                f"{later} at {times[later]} is not after {earlier} at {times[earlier]}"
            )
    return Schedule(tuple((clock, STEPS[key]) for key, clock in times.items()))
