"""When a power contract delivers: its period, and the hours of its load profile."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from enum import StrEnum
from functools import lru_cache
from typing import Any, Final, NamedTuple
from zoneinfo import ZoneInfo

from exchange.base import values
from exchange.base.calendar import Calendar, add_months
from exchange.base.settings import takes
from exchange.base.units import HOUR, Time

MONTH: Final = 1  # D19: the delivery durations, in months
QUARTER: Final = 3
YEAR: Final = 12

_PERIOD: Final = re.compile(r"(19[89][0-9]|2[01][0-9]{2})(?:-(0[1-9]|1[0-2])|-Q([1-4]))?")


class Profile(StrEnum):
    """D20: base is every hour, peak is weekdays' daytime, and off-peak is the other hours."""

    BASE = "base"
    PEAK = "peak"
    OFF_PEAK = "off-peak"


class Period(NamedTuple):
    """D19: a calendar month, quarter or year."""

    first: date
    months: int

    @property
    def last(self) -> date:
        return add_months(self.first, self.months) - timedelta(days=1)

    def later(self, steps: int) -> "Period":
        return Period(add_months(self.first, self.months * steps), self.months)

    def parts(self) -> tuple["Period", ...]:
        """D92: its first three months, and then its other quarters."""
        months = (Period(self.first, MONTH).later(step) for step in range(QUARTER))
        quarters = (Period(self.first, QUARTER).later(n) for n in range(1, self.months // QUARTER))
        return (*months, *quarters)

    def __str__(self) -> str:
        year, month = self.first.year, self.first.month
        formats = {MONTH: f"{year}-{month:02}", QUARTER: f"{year}-Q{month // QUARTER + 1}"}
        return formats.get(self.months, str(year))


@takes('a month, quarter or year: `"2027-03"`, `"2027-Q2"`, `"2027"`')
def read_period(value: Any) -> Period:
    if (match := _PERIOD.fullmatch(values.text(value).upper())) is None:
        raise ValueError(f'{value!r} is not a delivery period such as "2027-03", "2027-Q2", "2027"')
    year, month, quarter = match.groups()
    if quarter:
        return Period(date(int(year), int(quarter) * QUARTER - 2, 1), QUARTER)
    return Period(date(int(year), int(month or 1), 1), MONTH if month else YEAR)


class Load(NamedTuple):
    """A profile, with the time zone and the peak hours that define it."""

    profile: Profile
    zone: ZoneInfo
    peak: range  # hours of the local day, Monday to Friday, holidays included

    def hours(self, period: Period) -> Iterator[Time]:
        """D21: the start of each real hour of delivery, so a day may have 23 or 25."""
        weekdays = Calendar(self.zone, frozenset())
        begins = weekdays.end_of(period.first - timedelta(days=1))
        for start in range(begins, weekdays.end_of(period.last), HOUR):
            local = weekdays.local(start)
            is_peak = weekdays.is_business_day(local.date()) and local.hour in self.peak
            if self.profile is Profile.BASE or is_peak == (self.profile is Profile.PEAK):
                yield start


@lru_cache(maxsize=1024)
def megawatt_hours(load: Load, period: Period) -> int:
    return sum(1 for _ in load.hours(period))
