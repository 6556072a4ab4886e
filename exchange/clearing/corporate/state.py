"""The corporate actions that have gone ex, and prices on either side of them (C26)."""

from datetime import date

from msgspec import Struct

from exchange.base.units import Price
from exchange.model.dropcopy import GoneEx
from exchange.products.actions import Action, Split


class ActionsState(Struct):
    pending: list[GoneEx] = []  # oldest first, until they are applied to holdings and open trades
    applied: dict[str, date] = {}  # by symbol, the ex-date of the last that was applied
    # Pending ones that edition 1 applied to holdings, and not to open trades.
    trades_only: list[GoneEx] = []

    def restate(self, symbol: str, price: Price, priced_on: date, traded_on: date) -> Price:
        """A price of one day, in the terms of a trade made on another."""
        if not self.pending:
            return price
        own = [each for each in self.pending if each.symbol == symbol]
        for each in own:
            if priced_on < each.ex_date <= traded_on:
                price = ex_price(each, price)
        for each in reversed(own):
            if traded_on < each.ex_date <= priced_on:
                price = _action(each).cum_price(price)
        return price

    def splits_before(self, symbol: str, traded_on: date) -> list[GoneEx]:
        """The splits that a trade of that day is after, and that the holdings have not had yet."""
        return [
            each
            for each in self.pending
            if each.symbol == symbol and each.ex_date <= traded_on and each.new != each.old
        ]

    def is_cum(self, symbol: str, traded_on: date) -> bool:
        """Whether a trade of that day is in the same units as the depository's holdings."""
        return not any(each.symbol == symbol and each.ex_date <= traded_on for each in self.pending)


def ex_price(action: GoneEx, price: Price) -> Price:
    return max(_action(action).ex_price(price), 0)


def _action(gone: GoneEx) -> Action:
    return Action(record_date=gone.record_date, dividend=gone.cash, split=Split(gone.new, gone.old))
