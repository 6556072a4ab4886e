"""Finds trades in the store: many to report, or one with all that a command needs to change it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Final

from msgspec.structs import replace

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Price
from exchange.model.dropcopy import TradeRecord
from exchange.model.negotiation import PastTrade
from exchange.model.orders import BUY, SELL, Order, Side
from gateway.messages.trade_requests import Wanted
from gateway.ports import Engine

_IDS_AT_ONCE: Final = 20_000  # the most that one step of a search looks through


def find_trade(engine: Engine, trade_id: int, member: str = "") -> PastTrade:
    """The trade and its orders. A `member` finds only its own."""
    trade = _current_trade(engine, trade_id)
    if trade is None or member not in ("", trade.buyer.member, trade.seller.member):
        raise Refusal(
            Reason.UNKNOWN_TRADE, f"no trade {trade_id}{' of yours' * bool(member)} stands"
        )
    buy, sell = _order(engine, trade.buyer.order_id), _order(engine, trade.seller.order_id)
    return PastTrade(trade, buy, sell)


def find_with_its_day(engine: Engine, trade_id: int) -> PastTrade:
    """As `find_trade`, with the prices needed to recalculate that day's statistics."""
    past = find_trade(engine, trade_id)
    symbol, day = past.trade.symbol, past.trade.trade_date
    pending, prices = engine.pending_trades(), engine.history.book_prices(symbol, day)
    for number in pending.cancelled:
        prices.pop(number, None)
    for cleared in pending.made.values():
        if _sets_a_price(cleared.trade, past.trade):
            prices[cleared.trade.id] = cleared.trade.price
    in_order = sorted(prices.items())
    closed = pending.closes.get((day, symbol))
    return replace(
        past,
        earlier=_outline([price for number, price in in_order if number < trade_id]),
        later=_outline([price for number, price in in_order if number > trade_id]),
        close=(closed.price.price, closed.statistics)
        if closed
        else engine.history.close(symbol, day),
    )


def search_trades(
    engine: Engine, wanted: Wanted, most: int
) -> Iterator[tuple[list[tuple[TradeRecord, date]], bool]]:
    """Yield matching trades in steps, with settlement dates and a flag on the last step."""
    after, end = 0, max([*engine.pending_trades().made, engine.history.last_trade()])
    if wanted.trade_id is not None:
        after, end = min(wanted.trade_id - 1, end), min(wanted.trade_id, end)
    days = wanted.first_day, wanted.last_day
    while True:
        pending, through = engine.pending_trades(), min(after + _IDS_AT_ONCE, end)
        found = engine.history.trades(after, through, days, wanted.symbol, most)
        if len(found) == most:
            through = max(found)
        found = {n: (t, pending.date_moves.date_of(t, day)) for n, (t, day) in found.items()}
        for number in pending.cancelled:
            found.pop(number, None)
        for number, cleared in pending.made.items():
            if after < number <= through and wanted.matches(cleared.trade):
                found[number] = cleared.trade, cleared.settlement_date
        clearers = _given_up(engine, after, through)
        rows = (found[number] for number in sorted(found))
        yield [(with_clearers(trade, clearers), day) for trade, day in rows], through == end
        if (after := through) == end:
            return


def as_now_cleared(engine: Engine, trade: TradeRecord) -> TradeRecord:
    """C18: the trade, with the clearing members that hold its legs after any give-up."""
    return with_clearers(trade, _given_up(engine, trade.id - 1, trade.id))


def with_clearers(trade: TradeRecord, clearers: Mapping[tuple[int, Side], str]) -> TradeRecord:
    if buying := clearers.get((trade.id, BUY)):
        trade = replace(trade, buyer=replace(trade.buyer, clearer=buying))
    if selling := clearers.get((trade.id, SELL)):
        trade = replace(trade, seller=replace(trade.seller, clearer=selling))
    return trade


def _given_up(engine: Engine, after: int, through: int) -> dict[tuple[int, Side], str]:
    pending = {leg: event.member for leg, event in engine.pending_trades().given_up.items()}
    return engine.history.given_up(after, through) | pending


def _current_trade(engine: Engine, trade_id: int) -> TradeRecord | None:
    pending = engine.pending_trades()
    if trade_id in pending.cancelled:
        return None
    return (
        pending.made[trade_id].trade if trade_id in pending.made else engine.history.trade(trade_id)
    )


def _order(engine: Engine, order_id: int) -> Order:
    """A copy of an order: a live one could change before the command is journalled."""
    if (order := engine.order(order_id)) is None:
        raise Refusal(Reason.UNKNOWN_ORDER, f"the store has no order {order_id}")
    return replace(order)


def _sets_a_price(trade: TradeRecord, like: TradeRecord) -> bool:
    return (trade.symbol, trade.trade_date, trade.negotiated) == (
        like.symbol,
        like.trade_date,
        False,
    )


def _outline(prices: Sequence[Price]) -> tuple[Price, ...]:
    return (prices[0], max(prices), min(prices), prices[-1]) if prices else ()
