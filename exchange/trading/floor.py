"""The trading floor: all live trading state, and the moves that keep it consistent.

Every change to an order's open quantity or price goes through here, so the books, the credit
lines and the events cannot drift apart. The rules that decide on a move are in the other modules.
"""

from msgspec import Struct
from msgspec.structs import replace

from exchange.dropcopy import DropCopy, Party, TradeRecord
from exchange.events import Event, Removed, Traded
from exchange.orders import Order, Side, Status, Ticket
from exchange.refusal import Reason, Refusal
from exchange.risk.credit import CreditLine
from exchange.setup.model import Setup
from exchange.timeline import Timeline
from exchange.trading.listing import Listing, ListingState, MarketState
from exchange.units import CENT, Price, divide_half_up


class FloorState(Struct):
    markets: dict[str, MarketState] = {}
    listings: dict[str, ListingState] = {}
    orders: list[Order] = []
    traded: dict[str, dict[str, int]] = {}  # each member's net value today, by symbol
    last_order_id: int = 0
    last_trade_id: int = 0
    last_stamp: int = 0


class Floor:
    def __init__(
        self,
        setup: Setup,
        state: FloorState,
        timeline: Timeline,
        events: list[Event],
        clearing: DropCopy,
    ) -> None:
        self.setup = setup
        self.timeline = timeline
        self.events = events
        self.clearing = clearing
        self.last_order_id = state.last_order_id
        self._last_trade_id = state.last_trade_id
        self._last_stamp = state.last_stamp
        self.markets = {
            name: state.markets.get(name) or MarketState(name) for name in setup.markets
        }
        self.listings = {
            symbol: Listing(
                instrument,
                self.markets[instrument.market],
                state.listings.get(symbol) or ListingState(instrument.reference_price),
            )
            for symbol, instrument in setup.instruments.items()
        }
        self.credit = {name: CreditLine(member) for name, member in setup.members.items()}
        self.orders = {order.id: order for order in state.orders}
        self._index(state)

    def _index(self, state: FloorState) -> None:
        for order in sorted(state.orders, key=lambda order: order.stamp):
            listing = self.listings[order.ticket.symbol]
            listing.book.sides[order.ticket.side].add(order)
            self.credit[order.ticket.member].hold(listing, order.price, order.leaves)
        for member, values in state.traded.items():
            for symbol, value in values.items():
                self.credit[member].trade(self.listings[symbol], value)

    def state(self) -> FloorState:
        return FloorState(
            self.markets,
            {symbol: listing.state for symbol, listing in self.listings.items()},
            list(self.orders.values()),
            {name: line.traded for name, line in self.credit.items() if line.traded},
            self.last_order_id,
            self._last_trade_id,
            self._last_stamp,
        )

    def listing(self, symbol: str) -> Listing:
        if (listing := self.listings.get(symbol)) is None:
            raise Refusal(Reason.UNKNOWN_SYMBOL, f"{symbol} is not listed")
        return listing

    def market(self, name: str) -> MarketState:
        if (market := self.markets.get(name)) is None:
            raise Refusal(Reason.UNKNOWN_MARKET, f"there is no market {name}")
        return market

    def credit_line(self, member: str) -> CreditLine:
        if (line := self.credit.get(member)) is None:
            raise Refusal(Reason.UNKNOWN_MEMBER, f"there is no member {member}")
        return line

    def listings_of(self, market: MarketState) -> list[Listing]:
        return [listing for listing in self.listings.values() if listing.market is market]

    def admit(self, listing: Listing, ticket: Ticket) -> Order:
        """T14: number and time a checked ticket. It is live, and not yet in the book."""
        self.last_order_id += 1
        now = self.timeline.now
        order = Order(self.last_order_id, ticket, ticket.price, ticket.quantity, now, now)
        self.orders[order.id] = order
        self.credit[ticket.member].hold(listing, order.price, order.leaves)
        return order

    def rest(self, listing: Listing, order: Order) -> None:
        """Put an order at the back of its price's queue."""
        self._last_stamp += 1
        order.stamp = self._last_stamp
        listing.book.sides[order.ticket.side].add(order)

    def lift(self, listing: Listing, order: Order) -> None:
        """Take an order out of the book, if it is there. It stays live."""
        if order.stamp:
            listing.book.sides[order.ticket.side].remove(order)
            order.stamp = 0

    def shrink(self, listing: Listing, order: Order, quantity: int) -> None:
        """Lower the open quantity without losing priority. With none left it is filled."""
        if order.stamp:
            listing.book.sides[order.ticket.side].reduce(order, quantity)
        self.credit[order.ticket.member].hold(listing, order.price, -quantity)
        order.leaves -= quantity
        order.updated = self.timeline.now
        if not order.leaves:
            order.status = Status.FILLED
            del self.orders[order.id]

    def rework(self, listing: Listing, order: Order, price: Price | None, leaves: int) -> None:
        """Give an order a new price or more quantity. It leaves the book."""
        self.lift(listing, order)
        line = self.credit[order.ticket.member]
        line.hold(listing, order.price, -order.leaves)
        line.hold(listing, price, leaves)
        order.price, order.leaves, order.updated = price, leaves, self.timeline.now

    def remove(
        self, listing: Listing, order: Order, status: Status, why: str, previous_id: str = ""
    ) -> None:
        self.shrink(listing, order, order.leaves)
        order.status = status
        self.events.append(Removed(replace(order), why, previous_id))

    def trade(
        self,
        listing: Listing,
        buy: Order,
        sell: Order,
        price: Price,
        quantity: int,
        aggressor: Side | None,
    ) -> None:
        self._last_trade_id += 1
        value = price * quantity
        for order in (buy, sell):
            self.shrink(listing, order, quantity)
            order.filled += quantity
            order.value += value
            self.credit[order.ticket.member].trade(listing, value * order.ticket.side)
        listing.state.last = price
        self.events.append(
            Traded(self._last_trade_id, price, quantity, replace(buy), replace(sell), aggressor)
        )
        self.clearing.capture(
            TradeRecord(
                self._last_trade_id,
                self.timeline.now,
                self.timeline.today,
                listing.symbol,
                self.setup.venue.currency,
                price,
                quantity,
                divide_half_up(value, CENT),
                self._party(buy),
                self._party(sell),
            )
        )

    def _party(self, order: Order) -> Party:
        """C13: the clearing member takes the trading member's place."""
        ticket = order.ticket
        clearer = self.setup.members[ticket.member].clearer
        return Party(
            ticket.member, clearer, ticket.account, order.id, ticket.client_id, ticket.short
        )
