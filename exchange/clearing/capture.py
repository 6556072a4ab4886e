"""Taking trades in from the drop copy, and taking them back (C13, C15, C16)."""

from datetime import date
from itertools import chain

from exchange.clearing import dating
from exchange.clearing.books import Books
from exchange.clearing.capture_state import Flow, Totals
from exchange.clearing.derivatives import oversight, trades
from exchange.clearing.position_state import Key, Position
from exchange.dropcopy import Party, TradeRecord
from exchange.events import Cleared
from exchange.orders import BUY, SELL, Side
from exchange.refusal import Reason, Refusal
from exchange.setup.accounts import Account


def settlement_date(books: Books, trade: TradeRecord) -> date:
    """C10"""
    return dating.settles(books, trade.symbol, trade.trade_date)


def leg_id(trade: TradeRecord, side: Side) -> str:
    return f"{trade.id}{'B' if side is BUY else 'S'}"


def _sub_account(books: Books, trade: TradeRecord, side: Side) -> str:
    if books.day.given_up and (moved := books.day.given_up.get(leg_id(trade, side))):
        return moved
    if (legs := books.derivatives.moved.get(trade.symbol)) and leg_id(trade, side) in legs:
        return legs[leg_id(trade, side)]
    party = trade.buyer if side is BUY else trade.seller
    return party.sub_account or party.clearer


def account_of(books: Books, trade: TradeRecord, side: Side) -> Account:
    if not _has_account(books, trade, side):
        raise Refusal(Reason.TOO_LATE, f"the account of trade {trade.id} has been closed")
    return books.structure.account_of(_sub_account(books, trade, side))


def leg_key(books: Books, trade: TradeRecord, side: Side, settles: date, moved_to: str = "") -> Key:
    """C13, C20: the leg is its clearing member's, against the house."""
    party: Party = trade.buyer if side is BUY else trade.seller
    sub_account = moved_to or _sub_account(books, trade, side)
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
    _count(books, trade, 1)
    settles = settlement_date(books, trade)
    if trades.is_derivative(books, trade.symbol):
        _hold(books, trade, 1)
    else:
        for side in (BUY, SELL):
            position = books.positions.book(
                leg_key(books, trade, side, settles), trade.quantity, trade.value
            )
            if trade.trade_date == books.timeline.today:
                count_flow(books, position, trade.value)
    if not (trade.negotiated or trade.revision):
        books.prices.traded[trade.symbol] = trade.price
    books.events.append(Cleared(trade, settles))


def _hold(books: Books, trade: TradeRecord, sign: int) -> None:
    for side in (BUY, SELL):
        trades.book_leg(books, trade, side, _sub_account(books, trade, side), sign)
    trades.catch_up(books, trade.symbol)
    oversight.after_trade(books, trade)


def reverse(books: Books, trade: TradeRecord) -> None:
    if trades.is_derivative(books, trade.symbol):
        for leg in [holder_of(books, trade, side) for side in (BUY, SELL)]:
            books.day.offers.pop(leg_id(trade, leg.side), None)
        _hold(books, trade, -1)
    else:
        for position in [holder_of(books, trade, side) for side in (BUY, SELL)]:
            books.positions.change(position, -trade.quantity, -trade.value)
            books.day.offers.pop(leg_id(trade, position.side), None)
            if trade.trade_date == books.timeline.today:
                count_flow(books, position, -trade.value)
    _count(books, trade, -1)


def holder_of(books: Books, trade: TradeRecord, side: Side) -> Position:
    """The position that holds a leg, as long as nothing has been done towards settling it.

    A future's or an option's leg is in a holding, so the position only describes it.
    """
    if trades.is_derivative(books, trade.symbol):
        trades.check_open(books, trade)
        account_of(books, trade, side)
        key = leg_key(books, trade, side, settlement_date(books, trade))
        final = books.timeline.now >= books.setup.calendar.at(key[0], books.rules.finalise_at)
        return Position(0, *key, trade.quantity, trade.value, final)
    for batch, positions in books.positions.batches.items():
        if batch.trade_date != trade.trade_date or not _has_account(books, trade, side):
            continue
        key = leg_key(books, trade, side, batch.settles)
        provisional = books.positions.provisional(key)
        for each in chain([provisional] if provisional else [], positions.values()):
            if each.symbol == trade.symbol and each.key == key and _can_give(each, trade):
                return each
    facts = f"trade {trade.id} has settled, or has been prepared for settlement"
    raise Refusal(Reason.TOO_LATE, facts)


def _has_account(books: Books, trade: TradeRecord, side: Side) -> bool:
    return _sub_account(books, trade, side) in books.structure.sub_accounts


def _can_give(position: Position, trade: TradeRecord) -> bool:
    quantity, value = position.quantity - trade.quantity, position.value - trade.value
    return not position.depot and value >= 0 and (quantity > 0 or quantity == value == 0)


def count_flow(books: Books, position: Position, value: int) -> None:
    if not position.block:
        flows = books.day.flows.setdefault(position.account, {})
        flow = flows.get(position.symbol) or flows.setdefault(position.symbol, Flow())
        if position.side is BUY:
            flow.bought += value
        else:
            flow.sold += value


def _count(books: Books, trade: TradeRecord, sign: int) -> None:
    if trade.trade_date != books.timeline.today:
        return
    totals = books.day.totals.get(trade.symbol) or books.day.totals.setdefault(
        trade.symbol, Totals()
    )
    totals.trades += sign
    totals.quantity += sign * trade.quantity
    totals.value += sign * trade.value
