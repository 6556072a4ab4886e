"""When a market changes phase by itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, time
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.settings import suggestion, takes
from exchange.base.units import Duration, Time
from exchange.model.events import Phase

_WEEKDAYS = Calendar(ZoneInfo("UTC"), frozenset())

STEPS = {
    "pre-open": Phase.PRE_OPEN,
    "auction": Phase.OPENING_AUCTION,
    "open": Phase.CONTINUOUS,
    "closing-call": Phase.CLOSING_CALL,
    "close": Phase.CLOSED,
}
REQUIRED_STEPS = ("open", "close")


@dataclass(frozen=True, slots=True)
class Schedule:
    steps: tuple[tuple[time, Phase], ...] = ()  # none: the operator moves the market
    starts_open: bool = False
    # From the market's other settings, so that equal schedules give equal times.
    calendar: Calendar = _WEEKDAYS
    early_days: frozenset[date] = frozenset()
    early_by: Duration = 0

    def times_on(self, day: date) -> dict[Phase, Time]:
        """T1: none on a holiday. If an early day is closed, the business day before it is early."""
        if not self.calendar.is_business_day(day):
            return {}
        following = self.calendar.after(day)
        early = self.early_by * any(day <= each < following for each in self.early_days)
        return {phase: self.calendar.at(day, clock) - early for clock, phase in self.steps}


@takes('`"open"`, `"manual"` or a table of [times](#schedule)')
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
    for key in REQUIRED_STEPS:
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
