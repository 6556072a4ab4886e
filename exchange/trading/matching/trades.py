"""Making a trade: filling its orders, numbering it and sending it to clearing."""

from msgspec.structs import replace

from exchange.base.units import CENT, Cents, Price, divide_half_up
from exchange.model.dropcopy import Party, TradeRecord
from exchange.model.events import CONTINUOUS, Traded
from exchange.model.orders import Order, Placement, Side
from exchange.model.statistics import Print
from exchange.products.terms import ONE
from exchange.trading.book.listing import Listing
from exchange.trading.engine import MatchingEngine


def execute(
    matcher: MatchingEngine,
    listing: Listing,
    buy: Order,
    sell: Order,
    price: Price,
    quantity: int,
    aggressor: Side | None,
) -> None:
    """A trade in the book. The displayed quantity of each order fills first."""
    state = listing.state
    for order in (buy, sell):
        if listing.measured and listing.phase is CONTINUOUS:
            activity = matcher.conduct.of(listing.instrument.product, order.request.member)
            activity.transactions += not order.filled
            activity.traded_volume += quantity
        leaves = order.leaves - quantity
        matcher.resize(listing, order, leaves, order.hidden and min(order.hidden, leaves))
        order.filled += quantity
        order.value += price * quantity
        request = order.request
        matcher.credit[request.line or request.member].trade(listing, request.side, price, quantity)
    if listing in matcher.watched:
        for request in (buy.request, sell.request):
            if request.quote_id:
                matcher.making.note_fill(listing.symbol, request.member)
    state.last = price
    if aggressor is not None:
        state.last_continuous = price
    if state.unpriced and state.limit_centre is None:  # T9
        state.limit_centre = price
        matcher.to_watch[listing] = None
    number = matcher.last_trade_id + 1
    matcher.events.append(Traded(number, price, quantity, replace(buy), replace(sell), aggressor))
    record(
        matcher,
        listing,
        price,
        quantity,
        party(matcher, buy),
        party(matcher, sell),
        negotiated=False,
    )
    if listing.stops.count:
        for order in map(matcher.orders.__getitem__, listing.stops.reached_by(price)):
            matcher.place(matcher.listings[order.request.symbol], order, Placement.HELD)
            order.fired = True
            matcher.fired.append(order)


def record(
    matcher: MatchingEngine,
    listing: Listing,
    price: Price,
    quantity: int,
    buyer: Party,
    seller: Party,
    *,
    negotiated: bool,
) -> TradeRecord:
    """Number a trade, count it, and send it to clearing."""
    matcher.last_trade_id += 1
    value = trade_value(listing, price, quantity)
    listing.market.trades += 1
    figures = listing.state.statistics
    figures.count(price, quantity, value, negotiated)
    if figures.evidence and not negotiated:
        figures.remember(Print(matcher.timeline.now, price, quantity), listing.rules.dsp_window)
    trade = TradeRecord(
        matcher.last_trade_id,
        matcher.timeline.now,
        matcher.timeline.today,
        listing.symbol,
        matcher.setup.venue.currency,
        price,
        quantity,
        value,
        buyer,
        seller,
        negotiated,
    )
    matcher.house.capture(trade)
    return trade


def party(matcher: MatchingEngine, order: Order) -> Party:
    """C13: the clearing member takes the trading member's place."""
    request = order.request
    clearer, sub_account = matcher.setup.members[request.member].clearer, ""
    if request.line:
        sub_account = matcher.setup.structure.lines[request.line].sub_account
        clearer = matcher.setup.structure.account_of(sub_account).member
    member, account, cl_ord_id = request.member, request.account, request.cl_ord_id
    return Party(
        member, clearer, account, order.id, cl_ord_id, request.short, 0, sub_account, request.hedge
    )


def trade_value(listing: Listing, price: Price, quantity: int) -> Cents:
    return divide_half_up(price * quantity * listing.size, CENT * ONE)
