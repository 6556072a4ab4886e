"""One instrument's figures for one day (D101)."""

from bisect import bisect_left
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from exchange.base.ticks import TickGrid
from exchange.base.units import Cents, Duration, Price, Time


class Method(StrEnum):
    """D26: where a daily settlement price came from."""

    OPERATOR = "operator"
    WINDOW = "window"
    MID = "mid"
    SESSION = "session"
    STARTING = "starting"


class Print(NamedTuple):
    time: Time
    price: Price
    quantity: int


class Evidence(Struct, array_like=True):
    """The inputs of a settlement price. Kept after the close, as a trade may be cancelled."""

    window: list[Print] = []  # the book's latest trades, oldest first
    chosen: tuple[date, Price] | None = None  # by the operator
    # As they stood at the close.
    starting: Price = 0
    quotes: tuple[Price, Price] | None = None
    suspended: bool = False
    told_suspended: bool = False  # no longer used, but stored


class Statistics(Struct, array_like=True):
    day: date
    reference: Price  # the starting price
    open: Price | None = None
    high: Price | None = None
    low: Price | None = None
    last: Price | None = None
    trades: int = 0
    volume: int = 0
    value: Cents = 0
    deals: int = 0  # negotiated trades, which set no price (T10, D59)
    deal_volume: int = 0
    deal_value: Cents = 0
    turnover: Price = 0  # price times quantity in the book, which unlike `value` is never rounded
    # The next three are set at the close.
    method: Method | None = None
    contract_mwh: int | None = None
    open_interest: int | None = None
    evidence: Evidence | None = None

    def published(self) -> "Statistics":
        return replace(self, evidence=None)

    def count(self, price: Price, quantity: int, value: Cents, negotiated: bool) -> None:
        if negotiated:
            self.deals += 1
            self.deal_volume += quantity
            self.deal_value += value
            return
        if self.high is None or self.low is None:
            self.open = self.high = self.low = price
        elif price > self.high:
            self.high = price
        elif price < self.low:
            self.low = price
        self.last = price
        self.trades += 1
        self.volume += quantity
        self.value += value
        self.turnover += price * quantity

    def remember(self, trade: Print, window: Duration) -> None:
        """D26: keep a book trade for as long as a close could find it in the window."""
        if self.evidence is not None:
            kept = self.evidence.window
            kept.append(trade)
            del kept[: bisect_left(kept, (trade.time - window,))]

    def discount(self, price: Price, quantity: int, value: Cents, negotiated: bool) -> None:
        """Take a trade out of the totals. Prices cannot be taken out; see `set_prices`."""
        if negotiated:
            self.deals -= 1
            self.deal_volume -= quantity
            self.deal_value -= value
        else:
            self.trades -= 1
            self.volume -= quantity
            self.value -= value
            self.turnover -= price * quantity

    def set_prices(self, prices: list[Price]) -> None:
        """Set the open, high, low and last from the day's prices, given in trade order."""
        self.open, self.last = (prices[0], prices[-1]) if prices else (None, None)
        self.high, self.low = max(prices, default=None), min(prices, default=None)


def nearest_tick(total: int, weight: int, ticks: TickGrid) -> Price:
    """D24: the mean `total / weight`. A tie goes to the higher price, even below zero."""
    tick = ticks.at(total // weight)
    return (2 * total + weight * tick) // (2 * weight * tick) * tick
