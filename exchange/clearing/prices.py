"""The prices that clearing has been told."""

from collections.abc import Container
from datetime import date
from typing import Final

from msgspec import Struct

from exchange.base.units import CENT, Cents, Price, divide_half_up
from exchange.model.dropcopy import ClosingPrice
from exchange.products.terms import ONE
from exchange.refdata.instruments import Instrument

_CLOSES_KEPT: Final = 30


class Prices(Struct):
    closes: dict[str, dict[date, Price]] = {}  # by symbol, oldest first
    traded: dict[str, Price] = {}  # the last trade since the last close
    suspended: list[str] = []
    watched: list[str] = []  # C21: on the watch list
    suspended_after: dict[str, date] = {}  # D87: the day of the last close before a suspension

    def mark(self, close: ClosingPrice) -> None:
        history = self.closes.setdefault(close.symbol, {})
        history[close.day] = close.price
        if len(history) > _CLOSES_KEPT:
            del history[next(iter(history))]
        self.traded.pop(close.symbol, None)

    def set_last(self, symbol: str, price: Price | None) -> None:
        if price is None:
            self.traded.pop(symbol, None)
        else:
            self.traded[symbol] = price

    def keep_only(self, listed: Container[str]) -> None:
        """So that a symbol that is listed again starts afresh."""
        for by_symbol in (self.closes, self.traded, self.suspended_after):
            for symbol in [symbol for symbol in by_symbol if symbol not in listed]:
                del by_symbol[symbol]
        self.suspended = [symbol for symbol in self.suspended if symbol in listed]

    def close(self, instrument: Instrument, on: date = date.max) -> tuple[date, Price]:
        """The latest close up to a day, and its date. With no close, the reference price."""
        history = self.closes.get(instrument.symbol, {})
        earlier = ((day, price) for day, price in reversed(history.items()) if day <= on)
        return next(earlier, next(iter(history.items()), (date.min, instrument.reference_price)))

    def latest(self, instrument: Instrument) -> Price:
        return self.traded.get(instrument.symbol, self.close(instrument)[1])


def worth(instrument: Instrument, price: Price, quantity: int) -> Cents:
    return divide_half_up(price * quantity * instrument.terms.size, CENT * ONE)
