"""One instrument's figures for one day (D101)."""

from datetime import date

from msgspec import Struct

from exchange.units import Cents, Price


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

    def discount(self, quantity: int, value: Cents, negotiated: bool) -> None:
        """Take a trade out of the totals. Prices cannot be taken out; see `set_prices`."""
        if negotiated:
            self.deals -= 1
            self.deal_volume -= quantity
            self.deal_value -= value
        else:
            self.trades -= 1
            self.volume -= quantity
            self.value -= value

    def set_prices(self, prices: list[Price]) -> None:
        """From the day's prices, in the order in which they traded."""
        self.open, self.last = (prices[0], prices[-1]) if prices else (None, None)
        self.high, self.low = max(prices, default=None), min(prices, default=None)
