"""Quotes and requests for them (D36, D77). A quote is two day orders, checked as one."""

from msgspec.structs import replace

from exchange.commands import AskForQuote, CancelQuotes, Quote
from exchange.events import CONTINUOUS, Accepted, Amended, QuoteRequested
from exchange.orders import BUY, DAY, INACTIVE, SELL, WORKING, Order, Status, Ticket
from exchange.refusal import Reason, Refusal
from exchange.setup.rules import KeepsPriority
from exchange.trading import makers
from exchange.trading.access import check_not_barred
from exchange.trading.checks import check_open, check_ticket
from exchange.trading.entry import admissible, frozen, note_entry
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.trading.matching import work
from exchange.trading.restriction import check_reduces
from exchange.trading.standing import outside_limits
from exchange.units import show_price


def quote(floor: Floor, command: Quote) -> None:
    member = command.bid.member
    floor.credit_line(member)
    listing = floor.listing(command.bid.symbol)
    if (licensed := makers.licensed(floor, listing.symbol)) and member not in licensed:
        raise Refusal(Reason.NOT_PERMITTED, f"only its market makers may quote {listing.symbol}")
    bid, ask = (
        admissible(floor, listing, replace(ticket, side=side, validity=DAY))
        for ticket, side in ((command.bid, BUY), (command.ask, SELL))
    )
    sides = list(zip((bid, ask), makers.sides_of(floor, listing.symbol, member), strict=True))
    _check_prices(floor, listing, bid, ask)
    _check_changes(floor, listing, sides)

    messages = sum(2 if old else 1 for _, old in sides)  # D75
    volume = sum(ticket.quantity + (old.leaves if old else 0) for ticket, old in sides)
    # Both old sides leave the book before either new one trades.
    buy, sell = (_place(floor, listing, ticket, old) for ticket, old in sides)
    floor.making.quotes.setdefault(listing.symbol, {})[member] = buy.id, sell.id
    floor.watched.add(listing)
    note_entry(floor, listing, buy, messages, volume)
    makers.observe(floor, listing)  # a quote that trades at once has still been made
    for order in (buy, sell):
        if not order.stamp:
            work(floor, listing, order)
    floor.to_watch[listing] = None


def _check_prices(floor: Floor, listing: Listing, bid: Ticket, ask: Ticket) -> None:
    if bid.price is None or ask.price is None:
        raise Refusal(Reason.INVALID, "a quote needs a price on each side")
    for ticket in (bid, ask):
        check_ticket(floor, listing, ticket, new=True)
        if facts := outside_limits(listing, ticket.price):  # where an order might wait (D30)
            raise Refusal(Reason.PRICE_BAND, facts)
    if bid.price >= ask.price:
        facts = f"the bid {show_price(bid.price)} is not below the ask {show_price(ask.price)}"
        raise Refusal(Reason.INVALID, facts)


def _check_changes(
    floor: Floor, listing: Listing, sides: list[tuple[Ticket, Order | None]]
) -> None:
    member, line = sides[0][0].member, floor.line_of(sides[0][0])
    wanted = held = added = 0
    for ticket, old in sides:
        if floor.barred:
            check_reduces(floor, listing, ticket, ticket.quantity, old)
        wanted += line.risk_of(listing, ticket, ticket.price, ticket.quantity)
        if old is None:
            added += 1
            continue
        if ticket.line != old.ticket.line:  # D28
            raise Refusal(Reason.INVALID, "cancel the quote to change its clearing sub-account")
        changes = (ticket.price, ticket.quantity) != (old.price, old.leaves)
        if changes and (facts := frozen(floor, listing, old)):
            raise Refusal(Reason.PHASE, facts)
        if old.standing is not INACTIVE:
            held += line.risk_of(listing, old.ticket, old.price, old.leaves)
    most = listing.rules.max_open_orders
    if added and most is not None and len(floor.orders_of[member]) + added > most:
        raise Refusal(Reason.THROTTLE, f"{member} may have {most} open orders; cancel some")
    line.check_order(wanted, held)


def _place(floor: Floor, listing: Listing, ticket: Ticket, order: Order | None) -> Order:
    """D38: a side keeps its place unless its price changes or it grows."""
    if order is None:
        order = floor.admit(listing, ticket, WORKING)
        floor.events.append(Accepted(replace(order)))
        return order
    previous_id, leaves = order.ticket.client_id, ticket.quantity
    order.ticket = replace(ticket, quantity=order.filled + leaves)
    if (
        order.stamp
        and listing.rules.keeps_priority is not KeepsPriority.NEVER
        and ticket.price == order.price
        and leaves <= order.leaves
    ):
        floor.resize(listing, order, leaves, 0)
    else:
        floor.rework(listing, order, ticket.price, leaves, WORKING)
    floor.events.append(Amended(replace(order), previous_id))
    return order


def cancel(floor: Floor, command: CancelQuotes) -> None:
    """All that it names, or none if one of them cannot be pulled just now."""
    member = command.member
    named = [floor.listing(symbol).symbol for symbol in dict.fromkeys(command.symbols)]
    sides = [
        (floor.listings[symbol], order)
        for symbol in named or floor.making.quotes
        for order in makers.sides_of(floor, symbol, member)
        if order
    ]
    for listing, order in sides:
        if facts := frozen(floor, listing, order):
            raise Refusal(Reason.PHASE, facts)
    for listing, order in sides:
        if listing.measured and listing.phase is CONTINUOUS:  # D75
            activity = floor.conduct.of(listing.instrument.product, member)
            activity.orders += 1
            activity.order_volume += order.leaves
        floor.remove(listing, order, Status.CANCELLED, "the quote is cancelled")


def check_not_quoted(floor: Floor, order_id: int, member: str) -> None:
    """A replace of one side could cross the other."""
    order = floor.orders.get(order_id)
    if order and order.ticket.quote_id and order.ticket.member == member:
        raise Refusal(Reason.INVALID, f"order {order_id} is a side of a quote; send a new quote")


def ask_for_quote(floor: Floor, command: AskForQuote) -> None:
    """It goes to the series' makers or, if it has none, to all who may quote it."""
    ticket, making, now = command.ticket, floor.making, floor.timeline.now
    floor.credit_line(ticket.member)
    listing = floor.listing(ticket.symbol)
    check_not_barred(floor, ticket)
    check_open(listing)
    if ticket.quantity < 0:
        raise Refusal(Reason.QUANTITY, f"{ticket.quantity} is below zero")
    if (most := listing.rules.max_orders_per_second) is not None:
        floor.conduct.check_rate(listing.market.name, ticket.member, now, most)
        floor.conduct.count_rate(listing.market.name, ticket.member, now)
    licensed = makers.licensed(floor, listing.symbol)
    hearers = tuple(name for name in licensed or floor.setup.members if name != ticket.member)
    if licensed:
        makers.observe(floor, listing)
        for member in hearers:
            makers.note_request(floor, listing, member)
    making.last_request += 1
    terms = listing.symbol, command.side, ticket.quantity
    floor.events.append(QuoteRequested(now, making.last_request, *terms, hearers))
