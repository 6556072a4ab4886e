"""Books each trade as two legs against the house, nets them, and dates their settlement."""

from datetime import date
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from exchange.dropcopy import ClosingPrice, Party, TradeRecord
from exchange.events import Cleared, Event
from exchange.orders import BUY, SELL, Side
from exchange.refusal import Reason, Refusal
from exchange.setup.model import Setup
from exchange.tracked import Tracked
from exchange.units import Cents, Price


class PositionKey(NamedTuple):
    """C20: legs add up per order and side. Buys and sales are not offset."""

    trade_date: date
    settlement_date: date
    member: str
    trading_member: str
    account: str
    client_id: str
    symbol: str
    side: Side


class Position(NamedTuple):
    quantity: int
    value: Cents


class ObligationKey(NamedTuple):
    trade_date: date
    settlement_date: date
    member: str
    asset: str


class HouseState(Struct):
    positions: list[tuple[PositionKey, Position]] = []
    obligations: list[tuple[ObligationKey, int]] = []
    closes: dict[str, Price] = {}


class ClearingHouse:
    def __init__(self, setup: Setup, state: HouseState, events: list[Event]) -> None:
        self.setup = setup
        self.positions = Tracked(state.positions)
        # What the member receives: cents of a currency, or units of a security.
        self.obligations = Tracked(state.obligations)
        self.closes = state.closes
        self._events = events

    def state(self) -> HouseState:
        return HouseState(list(self.positions.items()), list(self.obligations.items()), self.closes)

    def forget_changes(self) -> None:
        self.positions.take_changes()
        self.obligations.take_changes()

    def capture(self, trade: TradeRecord) -> None:
        """C10, C15: book both legs, and acknowledge the trade."""
        settles = self.setup.instruments[trade.symbol].settles(trade.trade_date)
        self._book(trade, trade.buyer, BUY, settles)
        self._book(trade, trade.seller, SELL, settles)
        self._events.append(Cleared(trade, settles))

    def reverse(self, trade: TradeRecord) -> None:
        """D86: take both legs back, from the day that they were booked to settle on."""
        leg = (trade.trade_date, trade.symbol, trade.buyer.member, trade.buyer.client_id)
        for key in self.positions:
            if (key.trade_date, key.symbol, key.trading_member, key.client_id) == leg:
                break
        else:
            raise Refusal(Reason.TOO_LATE, f"trade {trade.id} has settled")
        opposite = replace(trade, quantity=-trade.quantity, value=-trade.value)
        self._book(opposite, trade.buyer, BUY, key.settlement_date)
        self._book(opposite, trade.seller, SELL, key.settlement_date)

    def mark(self, close: ClosingPrice) -> None:
        self.closes[close.symbol] = close.price

    def end_day(self, day: date) -> None:
        """What fell due today is taken as delivered and paid."""
        for position in [key for key in self.positions if key.settlement_date <= day]:
            self.positions.drop(position)
        for obligation in [key for key in self.obligations if key.settlement_date <= day]:
            self.obligations.drop(obligation)

    def _book(self, trade: TradeRecord, party: Party, side: Side, settles: date) -> None:
        """C13: the leg is the clearing member's, against the house."""
        batch = (trade.trade_date, settles, party.clearer)
        key = PositionKey(*batch, party.member, party.account, party.client_id, trade.symbol, side)
        quantity, value = self.positions.get(key, (0, 0))
        if quantity + trade.quantity:
            self.positions.put(key, Position(quantity + trade.quantity, value + trade.value))
        else:
            self.positions.drop(key)
        self._net(ObligationKey(*batch, trade.symbol), side * trade.quantity)
        self._net(ObligationKey(*batch, trade.currency), -side * trade.value)

    def _net(self, key: ObligationKey, amount: int) -> None:
        if net := self.obligations.get(key, 0) + amount:
            self.obligations.put(key, net)
        elif key in self.obligations:
            self.obligations.drop(key)
