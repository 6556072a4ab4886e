"""Taking trades in from the drop copy, and taking them back (C13, C15, C16)."""

from datetime import date
from itertools import chain

from exchange.clearing.books import Books
from exchange.clearing.capture_state import Flow, Totals
from exchange.clearing.positions import BatchKey, Key, Position
from exchange.dropcopy import Party, TradeRecord
from exchange.events import Cleared
from exchange.orders import BUY, SELL, Side
from exchange.refusal import Reason, Refusal


def settlement_date(books: Books, trade: TradeRecord) -> date:
    """C10"""
    return books.setup.instruments[trade.symbol].settles(trade.trade_date)


def leg_id(trade: TradeRecord, side: Side) -> str:
    return f"{trade.id}{'B' if side is BUY else 'S'}"


def leg_key(books: Books, trade: TradeRecord, side: Side, settles: date) -> Key:
    """C13, C20: the leg is its clearing member's, against the house."""
    party: Party = trade.buyer if side is BUY else trade.seller
    sub_account = party.sub_account or party.clearer
    if books.day.given_up:
        sub_account = books.day.given_up.get(leg_id(trade, side), sub_account)
    account = books.structure.account_of(sub_account)
    bilateral = (
        trade.negotiated and not books.setup.instruments[trade.symbol].rules.deal_uses_credit
    )
    # Where nothing settles leg by leg, orders need not be kept apart, and memory stays level.
    by_order = bilateral or not books.rules.assume_delivery
    return (
        trade.trade_date,
        settles,
        account.member,
        account.name,
        sub_account,
        party.member,
        party.account,
        party.client_id if by_order else "",
        trade.symbol,
        side,
        trade.id if bilateral else 0,
    )


def capture(books: Books, trade: TradeRecord) -> None:
    """Book both legs as provisional, and acknowledge the trade."""
    settles = settlement_date(books, trade)
    for side in (BUY, SELL):
        position = books.positions.book(
            leg_key(books, trade, side, settles), trade.quantity, trade.value
        )
        count_flow(books, position, trade.value)
    _count(books, trade, 1)
    if not trade.negotiated:
        books.prices.traded[trade.symbol] = trade.price
    books.events.append(Cleared(trade, settles))


def reverse(books: Books, trade: TradeRecord) -> None:
    legs = [holder_of(books, trade, side) for side in (BUY, SELL)]
    for position in legs:
        books.positions.change(position, -trade.quantity, -trade.value)
        if trade.trade_date == books.timeline.today:
            count_flow(books, position, -trade.value)
    if trade.trade_date == books.timeline.today:
        _count(books, trade, -1)


def holder_of(books: Books, trade: TradeRecord, side: Side) -> Position:
    """The position that holds a leg, as long as nothing has been done towards settling it."""
    settles = settlement_date(books, trade)
    key = leg_key(books, trade, side, settles)
    batch = books.positions.batches.get(BatchKey(trade.trade_date, settles), {})
    provisional = books.positions.provisional(key)
    for each in chain([provisional] if provisional else [], batch.values()):
        whole = each.quantity > trade.quantity or (each.quantity, each.value) == (
            trade.quantity,
            trade.value,
        )
        if each.symbol == trade.symbol and each.key == key and whole and not each.depot:
            return each
    facts = f"trade {trade.id} has settled, or has been prepared for settlement"
    raise Refusal(Reason.TOO_LATE, facts)


def count_flow(books: Books, position: Position, value: int) -> None:
    if not position.block:
        flows = books.day.flows.setdefault(position.account, {})
        flow = flows.get(position.symbol) or flows.setdefault(position.symbol, Flow())
        if position.side is BUY:
            flow.bought += value
        else:
            flow.sold += value


def _count(books: Books, trade: TradeRecord, sign: int) -> None:
    totals = books.day.totals.get(trade.symbol) or books.day.totals.setdefault(
        trade.symbol, Totals()
    )
    totals.trades += sign
    totals.quantity += sign * trade.quantity
    totals.value += sign * trade.value
