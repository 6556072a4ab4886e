"""The day-ahead prices that final settlement needs, and the operator's own final prices."""

from collections.abc import Iterable
from datetime import date

from msgspec import Struct, field

from exchange.base.units import DAY, HOUR, Price, Time


class Hours(Struct):
    """One price for each hour. The mean of its quarters is all that a final price needs."""

    days: dict[int, list[Price | None]] = {}  # by UTC day since 1970, and then by hour

    def at(self, hour: Time) -> Price | None:
        day = self.days.get(hour // DAY)
        return day[hour % DAY // HOUR] if day else None

    def put(self, prices: Iterable[tuple[Time, Price]]) -> None:
        for hour, price in prices:
            self.days.setdefault(hour // DAY, [None] * (DAY // HOUR))[hour % DAY // HOUR] = price

    def prices(self) -> list[tuple[Time, Price]]:
        return [
            (day * DAY + hour * HOUR, price)
            for day, hours in self.days.items()
            for hour, price in enumerate(hours)
            if price is not None
        ]

    def drop_before(self, moment: Time) -> None:
        self.days = {day: hours for day, hours in self.days.items() if day >= moment // DAY}


class Load(Struct):
    """A price file that is arriving in parts. Its prices count only once all have arrived."""

    name: str
    began: date
    hours: Hours


class DayAhead(Struct):
    hours: Hours = field(default_factory=Hours)
    load: Load | None = None
    finals: dict[str, Price] = {}  # set by the operator, by symbol
