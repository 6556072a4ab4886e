"""Business days, and the venue's local time."""

from bisect import bisect_left
from calendar import monthrange
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from exchange.base.units import Time, to_datetime, to_time

_ONE_DAY = timedelta(days=1)
_SATURDAY = 5


@dataclass(frozen=True, slots=True)
class Calendar:
    zone: ZoneInfo
    holidays: frozenset[date]
    _counted: dict[tuple[date, int], date] = field(default_factory=dict, compare=False)

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < _SATURDAY and day not in self.holidays

    def after(self, day: date, business_days: int = 1) -> date:
        """C10: count business days from `day`."""
        if (found := self._counted.get((day, business_days))) is None:
            found = day
            for _ in range(business_days):
                found += _ONE_DAY
                while not self.is_business_day(found):
                    found += _ONE_DAY
            self._counted[day, business_days] = found
        return found

    def on_or_after(self, day: date) -> date:
        return day if self.is_business_day(day) else self.after(day)

    def without(self, days: Collection[date]) -> "Calendar":
        """This calendar, with those days closed too."""
        return Calendar(self.zone, self.holidays.union(days)) if days else self

    def before(self, day: date, business_days: int = 1) -> date:
        for _ in range(business_days):
            day -= _ONE_DAY
            while not self.is_business_day(day):
                day -= _ONE_DAY
        return day

    def trade_date(self, moment: Time) -> date:
        """A weekend or holiday belongs to the business day that follows it."""
        return self.on_or_after(self.local(moment).date())

    def local(self, moment: Time) -> datetime:
        return to_datetime(moment).astimezone(self.zone)

    def at(self, day: date, clock: time) -> Time:
        """The first moment at or after a local time, which daylight saving may skip or repeat."""
        wall = datetime.combine(day, clock, self.zone)
        moment, other = to_time(wall), to_time(wall.replace(fold=1))
        if other >= moment:
            return moment
        skipped = range(other, moment)
        return other + bisect_left(skipped, wall, key=self.local)

    def end_of(self, day: date) -> Time:
        return self.at(day + _ONE_DAY, time())


def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
