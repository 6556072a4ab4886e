"""The stored state of quotes, and of how market makers meet their duties."""

from datetime import date

from msgspec import Struct

from exchange.base.units import Duration, Price, Rate, Time
from exchange.model.quoting import Quoting


class Stance(Struct, frozen=True, array_like=True):
    """A member's quoting in a series, which holds from one change to the next."""

    licensed: bool = False
    hours: tuple[Time, Time] | None = None  # when its duty holds today; None while it has none
    on_request: bool = False
    good: bool = False  # its quote meets D77
    spread: Price = 0  # these two are 0 without both sides in continuous trading
    size: int = 0
    two_sided: bool = False  # D81


class Tally(Struct):
    since: Time
    figures: Quoting
    stance: Stance = Stance()
    was_licensed: bool = False  # these two outlast a licence that ends during the day
    on_request: bool = False
    hit: bool = False  # its quote has traded since it was last looked at
    requote_by: Time = 0
    answer_by: list[Time] = []  # for each open request, oldest first
    two_sided: Duration = 0


class SeriesDay(Struct):
    """One series' day. It copies what the record needs, as the series may be delisted first."""

    market: str
    product: str
    min_presence: Rate
    tallies: dict[str, Tally] = {}  # by member
    recorded: bool = False


class Stopwatch(Struct):
    """A market's continuous trading today."""

    total: Duration = 0
    since: Time | None = None

    def read(self, now: Time) -> Duration:
        return self.total + (0 if self.since is None else now - self.since)


class Making(Struct):
    day: date | None = None
    quotes: dict[str, dict[str, tuple[int, int]]] = {}  # by symbol and member: its two orders
    series: dict[str, SeriesDay] = {}
    trading: dict[str, Stopwatch] = {}  # by market
    relief: dict[str, dict[str, Rate | None]] = {}  # by member and product: a spread, or no duty
    two_sided_days: dict[str, dict[str, list[date]]] = {}  # this month's, by member and product
    last_request: int = 0

    def note_fill(self, symbol: str, member: str) -> None:
        if (series := self.series.get(symbol)) and (tally := series.tallies.get(member)):
            tally.hit = True
