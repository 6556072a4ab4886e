"""What every file of day-ahead prices is read into."""

from datetime import datetime
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from emporion.files.line_count import LineCount
from emporion.files.table import UNSTATED, Habits
from exchange.base.units import HOUR, MINUTE, Duration, Price

QUARTER: Final = 15 * MINUTE
RESOLUTIONS: Final = {"PT15M": QUARTER, "PT30M": 2 * QUARTER, "PT60M": HOUR, "PT1H": HOUR}
YEARS: Final = range(1980, 2201)
MARKET_ZONE: Final = ZoneInfo("Europe/Brussels")  # of the coupled market's days


class Wanted(NamedTuple):
    """What the venue and the user's options say."""

    delivery: ZoneInfo
    currency: str = "EUR"
    zone: ZoneInfo | None = None  # of times that name none
    column: str | None = None
    area: str | None = None
    habits: Habits = UNSTATED


class Period(NamedTuple):
    start: datetime
    length: Duration
    price: Price
    line: int
    place: str  # of its price
    repeatable: bool = False  # its file may give it again, at the same price
    implied: bool = False  # it has no line of its own


class Prices(NamedTuple):
    periods: list[Period]
    zone: ZoneInfo  # of its days
    area: str  # empty if the file does not say
    lines: LineCount
