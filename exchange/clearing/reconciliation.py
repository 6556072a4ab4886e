"""Comparing the day that the house has with the day that the exchange had (C17)."""

from collections.abc import Sequence

from exchange.clearing import capture
from exchange.clearing.books import Books
from exchange.clearing.capture_state import Totals
from exchange.clearing.derivatives.trades import is_derivative
from exchange.clearing.ledger import HOUSE
from exchange.dropcopy import TradeRecord
from exchange.refusal import Reason, Refusal
from exchange.units import show_money


def reconcile(books: Books, symbol: str, theirs: Totals) -> bool:
    """Both legs come in one record, so buys always agree with sales."""
    ours = books.day.totals.get(symbol, Totals())
    if ours != theirs:
        facts = f"the exchange has {_show(theirs)}, and the house {_show(ours)}"
        books.tell("", f"{symbol} does not reconcile on {books.timeline.today}: {facts}")
    return ours == theirs


def replace_day(books: Books, trades: Sequence[TradeRecord]) -> None:
    """Take these in place of all today's trades, or raise Refusal and change nothing."""
    today, membership = books.timeline.today, books.membership
    booked = [each for each in books.positions if each.trade_date == today]
    settling = any(batch.trade_date == today for batch in books.settlement.batches)
    same_day = any(capture.settled_today(books, symbol) for symbol in books.day.totals)
    if settling or same_day or any(each.final or each.member == HOUSE for each in booked):
        raise Refusal(Reason.TOO_LATE, f"the trades of {today} are final")
    if any(is_derivative(books, symbol) for symbol in books.day.totals):
        raise Refusal(Reason.TOO_LATE, f"trades of {today} have gone into holdings")
    by_id: dict[int, TradeRecord] = {}
    for trade in trades:
        capture.check(books, trade)
        if trade.trade_date != today:
            raise Refusal(Reason.INVALID, f"trade {trade.id} is not of {today}")
        if by_id.setdefault(trade.id, trade) != trade:
            raise Refusal(Reason.DUPLICATE_ID, f"two different trades have the id {trade.id}")
    for position in booked:
        books.positions.change(position, -position.quantity, -position.value)
    books.day.totals, books.day.flows, books.day.offers = {}, {}, {}
    membership.set_aside = {n: t for n, t in membership.set_aside.items() if t.trade_date != today}
    for trade in by_id.values():
        capture.capture(books, trade)
    books.changed()


def _show(totals: Totals) -> str:
    return f"{totals.trades} trades of {totals.quantity} for {show_money(totals.value)}"
