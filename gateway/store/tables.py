"""Keeps the tables that users query in step with the exchange. Amounts are exact decimal text."""

from functools import lru_cache
from typing import Any, Final, TypeAlias

from exchange.events import Accepted, Amended, Cleared, Closed, Event, Removed, Restated, Traded
from exchange.orders import BUY, SELL, Order
from exchange.units import Time, show_money, show_price, to_datetime
from exchange.venue import Venue
from gateway.store import codec

Row: TypeAlias = tuple[object, ...]
Statement: TypeAlias = tuple[str, list[Row]]

TABLES: Final = ("orders", "trades", "positions", "obligations", "closes")
_SIDES: Final = {BUY: "buy", SELL: "sell"}
_POSITION_KEY: Final = (
    "trade_date, settlement_date, member, trading_member, account, client_id, symbol, side"
)
_OBLIGATION_KEY: Final = "trade_date, settlement_date, member, asset"


class Changes:
    """Gathers one batch's changes. Only an order's last state in the batch is written."""

    def __init__(self) -> None:
        self.orders: dict[int, Order] = {}
        self._trades: list[Cleared] = []
        self._closes: list[Row] = []
        self._clearing: list[Statement] = []

    def add(self, events: list[Event]) -> None:
        orders = self.orders
        for event in events:
            if isinstance(event, (Accepted, Removed, Amended, Restated)):
                orders[event.order.id] = event.order
            elif isinstance(event, Traded):
                orders[event.buy.id], orders[event.sell.id] = event.buy, event.sell
            elif isinstance(event, Cleared):
                self._trades.append(event)
            elif isinstance(event, Closed):
                close = event.price
                self._closes.append((str(close.day), close.symbol, show_price(close.price)))

    def take_clearing(self, venue: Venue) -> None:
        currency = venue.setup.venue.currency
        positions = {
            (str(key[0]), str(key[1]), *key[2:-1], _SIDES[key.side]): held
            and (held.quantity, show_money(held.value))
            for key, held in venue.house.positions.take_changes().items()
        }
        obligations = {
            (str(key[0]), str(key[1]), key.member, key.asset): None
            if net is None
            else (show_money(net) if key.asset == currency else str(net),)
            for key, net in venue.house.obligations.take_changes().items()
        }
        self._clearing += _keyed("positions", _POSITION_KEY, positions)
        self._clearing += _keyed("obligations", _OBLIGATION_KEY, obligations)

    def statements(self) -> list[Statement]:
        return [
            *_replace("orders", [_order_row(order) for order in self.orders.values()]),
            *_replace("trades", [_trade_row(cleared) for cleared in self._trades]),
            *_replace("closes", self._closes),
            *self._clearing,
        ]


def _marks(count: int) -> str:
    return ", ".join("?" * count)


def _replace(table: str, rows: list[Row]) -> list[Statement]:
    return [(f"REPLACE INTO {table} VALUES ({_marks(len(rows[0]))})", rows)] if rows else []


def _keyed(table: str, key: str, changes: dict[Any, Any]) -> list[Statement]:
    statements = _replace(table, [(*k, *rest) for k, rest in changes.items() if rest])
    if gone := [k for k, rest in changes.items() if not rest]:
        statements.append((f"DELETE FROM {table} WHERE ({key}) = ({_marks(len(gone[0]))})", gone))
    return statements


@lru_cache(maxsize=256)
def show_time(time: Time) -> str:
    return f"{to_datetime(time):%Y-%m-%dT%H:%M:%S.%f}Z"


def _order_row(order: Order) -> Row:
    ticket = order.ticket
    return (
        order.id,
        show_time(order.entered),
        ticket.member,
        ticket.client_id,
        ticket.symbol,
        _SIDES[ticket.side],
        None if order.price is None else show_price(order.price),
        ticket.quantity,
        order.filled,
        str(order.status),
        codec.encode(order),
    )


def _trade_row(cleared: Cleared) -> Row:
    trade = cleared.trade
    return (
        trade.id,
        show_time(trade.time),
        trade.symbol,
        show_price(trade.price),
        trade.quantity,
        trade.buyer.member,
        trade.seller.member,
        show_money(trade.value),
        str(trade.trade_date),
        str(cleared.settlement_date),
        trade.buyer.order_id,
        trade.seller.order_id,
    )
