"""Keeps the tables that users query in step with the exchange. Amounts are exact decimal text."""

from datetime import date
from typing import Final

from msgspec import Raw
from msgspec.structs import astuple

from emporion.store.batch import Row, Rows, TableChanges
from emporion.store.spool import piece
from emporion.store.tables.clearing import CLEARING_TABLES, take_clearing_changes
from emporion.store.tables.makers import maker_row
from emporion.store.tables.times import show_time
from exchange.base.units import divide_half_up, show_money, show_price
from exchange.clearing.state import ClearingState
from exchange.model.dropcopy import TradeRecord
from exchange.model.events import (
    Accepted,
    Amended,
    Cleared,
    Closed,
    ConductMeasured,
    Deactivated,
    Event,
    GivenUp,
    MakerMeasured,
    Negotiated,
    Noticed,
    Redated,
    Removed,
    Restated,
    TradeCancelled,
    TradeCorrected,
    Traded,
    Triggered,
)
from exchange.model.orders import BUY, OPEN, Order, Side
from exchange.model.redating import DateMoves

TABLES: Final = (
    "orders",
    "trades",
    "cancelled_trades",
    "given_up",
    "notices",
    *CLEARING_TABLES,
    "closes",
    "ratios",
    "makers",
)
_ABOUT_AN_ORDER: Final = (Accepted, Removed, Amended, Restated, Triggered, Deactivated)


class Changes:
    """Gathers one batch's changes."""

    def __init__(self) -> None:
        self.finished: dict[int, Order] = {}
        self.trades: dict[int, Cleared] = {}
        self.cancelled: dict[int, TradeCancelled] = {}
        self.closes: dict[tuple[date, str], Closed] = {}
        self.given_up: dict[tuple[int, Side], GivenUp] = {}
        self.date_moves = DateMoves()  # of the trades of earlier batches
        self._orders: list[Raw] = []
        self._ratios: list[Row] = []
        self._makers: list[Row] = []
        self._notices: list[Row] = []

    def take(self, events: list[Event]) -> None:
        """The batch's next events. Only an order's last state in them is written."""
        orders: dict[int, Order] = {}
        for event in events:
            if type(event) is Traded:  # quicker than isinstance, for the commonest
                orders[event.buy.id], orders[event.sell.id] = event.buy, event.sell
            elif type(event) is Cleared:
                self.trades[event.trade.id] = event
            elif isinstance(event, _ABOUT_AN_ORDER):
                orders[event.order.id] = event.order
            elif isinstance(event, Closed):
                self.closes[event.price.day, event.price.symbol] = event
            elif isinstance(event, (Negotiated, TradeCancelled, TradeCorrected)):
                orders[event.buy.id], orders[event.sell.id] = event.buy, event.sell
                if not isinstance(event, Negotiated) and event.bulletin:
                    for each in (event.bulletin, *event.later_bulletins):
                        self.closes[each.price.day, each.price.symbol] = each
                if isinstance(event, TradeCancelled):
                    self.trades.pop(event.trade.id, None)
                    self.cancelled[event.trade.id] = event
            elif isinstance(event, Noticed):
                when = show_time(event.time)
                self._notices.append((event.id, when, event.member, event.text, event.regulator))
            elif isinstance(event, ConductMeasured):
                self._ratios.append(_ratio_row(event))
            elif isinstance(event, MakerMeasured):
                self._makers.append(maker_row(event))
            elif isinstance(event, GivenUp):
                self.given_up[event.trade.id, event.side] = event
            elif isinstance(event, Redated):
                self._redate(event)
        if orders:
            self._orders.append(piece([_order_row(order) for order in orders.values()]))
            self.finished |= {o.id: o for o in orders.values() if o.status is not OPEN}

    def _redate(self, event: Redated) -> None:
        self.date_moves.add(event)
        latest = DateMoves()
        latest.add(event)
        for number, each in self.trades.items():
            if (day := latest.date_of(each.trade, each.settlement_date)) != each.settlement_date:
                self.trades[number] = Cleared(each.trade, day)

    def tables(self, clearing: ClearingState) -> TableChanges:
        """Call once: it also takes what has changed in the clearing state."""
        return {
            "orders": Rows(self._orders),
            "trades": Rows(
                [_trade_row(cleared) for cleared in self.trades.values()],
                [(trade_id,) for trade_id in self.cancelled],
                update=[astuple(move) for move in self.date_moves],
            ),
            "given_up": Rows([_given_up_row(event) for event in self.given_up.values()]),
            "cancelled_trades": Rows([_cancelled_row(event) for event in self.cancelled.values()]),
            "ratios": Rows(self._ratios),
            "makers": Rows(self._makers),
            "closes": Rows([_close_row(event) for event in self.closes.values()]),
            "notices": Rows(self._notices),
            **take_clearing_changes(clearing),
        }


def _order_row(order: Order) -> Row:
    """An open order needs no record, as the exchange has it."""
    request, price = order.request, order.price
    return (
        order.id,
        show_time(order.entered),
        request.member,
        request.cl_ord_id,
        request.symbol,
        "buy" if request.side is BUY else "sell",
        None if price is None else show_price(price),
        request.quantity,
        order.filled,
        order.status,
        None if order.status is OPEN else order,
    )


def _terms(trade: TradeRecord) -> Row:
    return (
        trade.id,
        show_time(trade.time),
        trade.symbol,
        show_price(trade.price),
        trade.quantity,
        trade.buyer.member,
        trade.seller.member,
        show_money(trade.value),
        trade.trade_date,
    )


def _trade_row(cleared: Cleared) -> Row:
    trade = cleared.trade
    orders = trade.buyer.order_id, trade.seller.order_id
    return (*_terms(trade), cleared.settlement_date, *orders, trade.negotiated, trade)


def _cancelled_row(event: TradeCancelled) -> Row:
    return (*_terms(event.trade), event.trade.negotiated, show_time(event.time), event.text)


def _given_up_row(event: GivenUp) -> Row:
    return (event.trade.id, "buy" if event.side is BUY else "sell", event.member, event.sub_account)


def _close_row(event: Closed) -> Row:
    close, day = event.price, event.statistics
    prices = (close.price, day.reference, day.open, day.high, day.low, day.last)
    return (
        close.day,
        close.symbol,
        *(None if price is None else show_price(price) for price in prices),
        show_price(close.price - day.reference),
        *(day.trades, day.volume, show_money(day.value)),
        *(day.deals, day.deal_volume, show_money(day.deal_value)),
        *(day.contract_mwh and str(n * day.contract_mwh) for n in (day.volume, day.deal_volume)),
        *(day.open_interest, day.method),
    )


def _ratio_row(event: ConductMeasured) -> Row:
    activity = event.activity
    ratios = (100 * activity.by_count, 100 * activity.by_volume)
    return (
        *(event.day, event.member, event.product, activity.orders, activity.transactions),
        *(show_money(divide_half_up(each.numerator, each.denominator)) for each in ratios),
        event.breach,
    )
