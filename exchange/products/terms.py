"""What trading and clearing need to know of an instrument, whatever its kind."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Final, NamedTuple

from exchange.base.calendar import Calendar
from exchange.base.refusal import Reason, Refusal
from exchange.base.ticks import TickGrid
from exchange.base.units import Price
from exchange.model.orders import Side
from exchange.products.actions import Action

ONE: Final = 100  # a size of one, in hundredths


class Kind(StrEnum):
    SHARE = "share"
    WARRANT = "warrant"
    BOND = "bond"
    BILL = "bill"
    FUTURE = "future"
    OPTION = "option"


DERIVATIVES: Final = (Kind.FUTURE, Kind.OPTION)


class Life(NamedTuple):
    last_trading_day: date
    expiry: date


@dataclass(frozen=True, slots=True, kw_only=True)
class Terms:
    """Each kind adds its own settings."""

    @property
    def size(self) -> int:
        """A trade's value is price times quantity times this, in hundredths."""
        return ONE

    def life(self, calendar: Calendar) -> Life | None:
        return None

    def actions_since(self, record_date: date) -> Iterable[Action]:
        """Its dividends, splits and coupons from that record date on, in order."""
        return ()

    @property
    def goes_ex_early(self) -> bool:
        """T11: whether it is flagged for seven days, as it is not held at the depository."""
        return False

    def check_settles(self, settles: date) -> None:
        """Refuse a trade that would settle when the instrument no longer exists."""

    def price_at(self, yield_: Price, settles: date, side: Side, ticks: TickGrid) -> Price:
        """T34: `yield_` is in percent, scaled like a price."""
        raise Refusal(Reason.UNSUPPORTED, "only a bond or a bill is entered by yield")
