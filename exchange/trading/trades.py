"""Making a trade: filling its orders, numbering it and sending it to clearing."""

from msgspec.structs import replace

from exchange.dropcopy import Party, TradeRecord
from exchange.events import CONTINUOUS, Traded
from exchange.orders import Order, Side, Standing
from exchange.products.terms import ONE
from exchange.statistics import Print
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.units import CENT, Cents, Price, divide_half_up


def execute(
    floor: Floor,
    listing: Listing,
    buy: Order,
    sell: Order,
    price: Price,
    quantity: int,
    aggressor: Side | None,
) -> None:
    """A trade in the book. The shown part of each order goes first."""
    state = listing.state
    for order in (buy, sell):
        if listing.measured and listing.phase is CONTINUOUS:
            activity = floor.conduct.of(listing.instrument.product, order.ticket.member)
            activity.transactions += not order.filled
            activity.traded_volume += quantity
        leaves = order.leaves - quantity
        floor.resize(listing, order, leaves, order.hidden and min(order.hidden, leaves))
        order.filled += quantity
        order.value += price * quantity
        ticket = order.ticket
        floor.credit[ticket.line or ticket.member].trade(listing, ticket.side, price, quantity)
    if listing in floor.watched:
        for ticket in (buy.ticket, sell.ticket):
            if ticket.quote_id:
                floor.making.note_fill(listing.symbol, ticket.member)
    state.last = price
    if aggressor is not None:
        state.last_continuous = price
    if state.unpriced and state.limit_centre is None:  # T9
        state.limit_centre = price
        floor.to_watch[listing] = None
    number = floor.last_trade_id + 1
    floor.events.append(Traded(number, price, quantity, replace(buy), replace(sell), aggressor))
    record(floor, listing, price, quantity, party(floor, buy), party(floor, sell), negotiated=False)
    if listing.stops.count:
        for order in map(floor.orders.__getitem__, listing.stops.reached_by(price)):
            floor.stand(floor.listings[order.ticket.symbol], order, Standing.HELD)
            order.fired = True
            floor.fired.append(order)


def record(
    floor: Floor,
    listing: Listing,
    price: Price,
    quantity: int,
    buyer: Party,
    seller: Party,
    *,
    negotiated: bool,
) -> TradeRecord:
    """Number a trade, count it, and send it to clearing."""
    floor.last_trade_id += 1
    value = trade_value(listing, price, quantity)
    listing.market.trades += 1
    figures = listing.state.statistics
    figures.count(price, quantity, value, negotiated)
    if figures.evidence and not negotiated:
        figures.remember(Print(floor.timeline.now, price, quantity), listing.rules.dsp_window)
    trade = TradeRecord(
        floor.last_trade_id,
        floor.timeline.now,
        floor.timeline.today,
        listing.symbol,
        floor.setup.venue.currency,
        price,
        quantity,
        value,
        buyer,
        seller,
        negotiated,
    )
    floor.clearing.capture(trade)
    return trade


def party(floor: Floor, order: Order) -> Party:
    """C13: the clearing member takes the trading member's place."""
    ticket = order.ticket
    clearer, sub_account = floor.setup.members[ticket.member].clearer, ""
    if ticket.line:
        sub_account = floor.setup.structure.lines[ticket.line].sub_account
        clearer = floor.setup.structure.account_of(sub_account).member
    member, account, client_id = ticket.member, ticket.account, ticket.client_id
    return Party(
        member, clearer, account, order.id, client_id, ticket.short, 0, sub_account, ticket.hedge
    )


def trade_value(listing: Listing, price: Price, quantity: int) -> Cents:
    return divide_half_up(price * quantity * listing.size, CENT * ONE)
