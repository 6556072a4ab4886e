"""Business days, and the venue's local time."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from exchange.units import Time, to_datetime, to_time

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

    def trade_date(self, moment: Time) -> date:
        """A weekend or holiday belongs to the business day that follows it."""
        day = self.local(moment).date()
        return day if self.is_business_day(day) else self.after(day)

    def local(self, moment: Time) -> datetime:
        return to_datetime(moment).astimezone(self.zone)

    def at(self, day: date, clock: time) -> Time:
        return to_time(datetime.combine(day, clock, self.zone))

    def end_of(self, day: date) -> Time:
        return self.at(day + _ONE_DAY, time())
