"""Quotes and requests for them (D36, D77). A quote is two day orders, checked as one."""

from msgspec.structs import replace

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import show_price
from exchange.model.commands import AskForQuote, CancelQuotes, Quote
from exchange.model.events import Accepted, Amended, QuoteRequested
from exchange.model.orders import BUY, DAY, INACTIVE, SELL, WORKING, Order, OrderRequest, Status
from exchange.refdata.rules import KeepsPriority
from exchange.trading.book.listing import Listing
from exchange.trading.engine import MatchingEngine
from exchange.trading.makers import duties
from exchange.trading.matching.continuous import match_order
from exchange.trading.matching.placement import outside_limits
from exchange.trading.orders.access import check_not_barred
from exchange.trading.orders.checks import check_open, check_request
from exchange.trading.orders.entry import admissible, count_messages, frozen, note_entry
from exchange.trading.orders.restriction import check_reduces


def quote(matcher: MatchingEngine, command: Quote) -> None:
    member = command.bid.member
    matcher.credit_line(member)
    listing = matcher.listing(command.bid.symbol)
    if (licensed := duties.licensed(matcher, listing.symbol)) and member not in licensed:
        raise Refusal(Reason.NOT_PERMITTED, f"only its market makers may quote {listing.symbol}")
    bid, ask = (
        admissible(matcher, listing, replace(request, side=side, time_in_force=DAY))
        for request, side in ((command.bid, BUY), (command.ask, SELL))
    )
    sides = list(zip((bid, ask), duties.sides_of(matcher, listing.symbol, member), strict=True))
    _check_prices(matcher, listing, bid, ask)
    _check_changes(matcher, listing, sides)

    messages = sum(2 if old else 1 for _, old in sides)  # D75
    volume = sum(request.quantity + (old.leaves if old else 0) for request, old in sides)
    # Both old sides leave the book before either new one trades.
    buy, sell = (_place(matcher, listing, request, old) for request, old in sides)
    matcher.making.quotes.setdefault(listing.symbol, {})[member] = buy.id, sell.id
    matcher.watched.add(listing)
    note_entry(matcher, listing, buy, messages, volume)
    duties.observe(matcher, listing)  # a quote that trades at once has still been made
    for order in (buy, sell):
        if not order.stamp:
            match_order(matcher, listing, order)
    matcher.to_watch[listing] = None


def _check_prices(
    matcher: MatchingEngine, listing: Listing, bid: OrderRequest, ask: OrderRequest
) -> None:
    if bid.price is None or ask.price is None:
        raise Refusal(Reason.INVALID, "a quote needs a price on each side")
    for request in (bid, ask):
        check_request(matcher, listing, request, new=True)
        if facts := outside_limits(listing, request.price):  # D30: a quote cannot wait inactive
            raise Refusal(Reason.PRICE_BAND, facts)
    if bid.price >= ask.price:
        facts = f"the bid {show_price(bid.price)} is not below the ask {show_price(ask.price)}"
        raise Refusal(Reason.INVALID, facts)


def _check_changes(
    matcher: MatchingEngine, listing: Listing, sides: list[tuple[OrderRequest, Order | None]]
) -> None:
    member, line = sides[0][0].member, matcher.line_of(sides[0][0])
    wanted = held = added = 0
    for request, old in sides:
        if matcher.barred:
            check_reduces(matcher, listing, request, request.quantity, old)
        wanted += line.risk_of(listing, request, request.price, request.quantity)
        if old is None:
            added += 1
            continue
        if request.line != old.request.line:  # D28
            raise Refusal(Reason.INVALID, "cancel the quote to change its clearing sub-account")
        changes = (request.price, request.quantity) != (old.price, old.leaves)
        if changes and (facts := frozen(matcher, listing, old)):
            raise Refusal(Reason.PHASE, facts)
        if old.placement is not INACTIVE:
            held += line.risk_of(listing, old.request, old.price, old.leaves)
    most = listing.rules.max_open_orders
    if added and most is not None and len(matcher.orders_of[member]) + added > most:
        raise Refusal(Reason.THROTTLE, f"{member} may have {most} open orders; cancel some")
    line.check_order(listing, wanted, held)


def _place(
    matcher: MatchingEngine, listing: Listing, request: OrderRequest, order: Order | None
) -> Order:
    """D38: a side keeps its place unless its price changes or it grows."""
    if order is None:
        order = matcher.admit(listing, request, WORKING)
        matcher.events.append(Accepted(replace(order)))
        return order
    previous_id, leaves = order.request.cl_ord_id, request.quantity
    order.request = replace(request, quantity=order.filled + leaves)
    if (
        order.stamp
        and listing.rules.keeps_priority is not KeepsPriority.NEVER
        and request.price == order.price
        and leaves <= order.leaves
    ):
        matcher.resize(listing, order, leaves, 0)
    else:
        matcher.rework(listing, order, request.price, leaves, WORKING)
    matcher.events.append(Amended(replace(order), previous_id))
    return order


def cancel(matcher: MatchingEngine, command: CancelQuotes) -> None:
    """Cancel all the named quotes, or none if one of them cannot be cancelled now."""
    member = command.member
    named = [matcher.listing(symbol).symbol for symbol in dict.fromkeys(command.symbols)]
    sides = [
        (matcher.listings[symbol], order)
        for symbol in named or matcher.making.quotes
        for order in duties.sides_of(matcher, symbol, member)
        if order
    ]
    for listing, order in sides:
        if facts := frozen(matcher, listing, order):
            raise Refusal(Reason.PHASE, facts)
    for listing, order in sides:
        count_messages(matcher, listing, member, 1, order.leaves)
        matcher.remove(listing, order, Status.CANCELLED, "the quote is cancelled")


def check_not_quoted(matcher: MatchingEngine, order_id: int, member: str) -> None:
    """Refuse to replace one side of a quote, as it could cross the other side."""
    order = matcher.orders.get(order_id)
    if order and order.request.quote_id and order.request.member == member:
        raise Refusal(Reason.INVALID, f"order {order_id} is a side of a quote; send a new quote")


def ask_for_quote(matcher: MatchingEngine, command: AskForQuote) -> None:
    """Send a quote request to the series' makers or, if it has none, to all other members."""
    request, making, now = command.request, matcher.making, matcher.timeline.now
    matcher.credit_line(request.member)
    listing = matcher.listing(request.symbol)
    check_not_barred(matcher, request)
    check_open(listing)
    if request.quantity < 0:
        raise Refusal(Reason.QUANTITY, f"{request.quantity} is below zero")
    if (most := listing.rules.max_orders_per_second) is not None:
        matcher.conduct.check_rate(listing.market.name, request.member, now, most)
        matcher.conduct.count_rate(listing.market.name, request.member, now)
    licensed = duties.licensed(matcher, listing.symbol)
    hearers = tuple(name for name in licensed or matcher.setup.members if name != request.member)
    if licensed:
        duties.observe(matcher, listing)
        for member in hearers:
            duties.note_request(matcher, listing, member)
    making.last_request += 1
    terms = listing.symbol, command.side, request.quantity
    matcher.events.append(QuoteRequested(now, making.last_request, *terms, hearers))
