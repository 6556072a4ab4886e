"""Comparing the day that the house has with the day that the exchange had (C17)."""

from exchange.clearing.books import Books
from exchange.clearing.capture_state import Totals
from exchange.units import show_money


def reconcile(books: Books, symbol: str, theirs: Totals) -> bool:
    """Both legs come in one record, so buys always agree with sales."""
    ours = books.day.totals.get(symbol, Totals())
    if ours != theirs:
        facts = f"the exchange has {_show(theirs)}, and the house {_show(ours)}"
        books.tell("", f"{symbol} does not reconcile on {books.timeline.today}: {facts}")
    return ours == theirs


def _show(totals: Totals) -> str:
    return f"{totals.trades} trades of {totals.quantity} for {show_money(totals.value)}"
