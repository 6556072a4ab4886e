"""Entering and cancelling orders. Each is checked whole before anything changes."""

from msgspec.structs import replace

from exchange.commands import Cancel, Enter, Withdraw
from exchange.events import CONTINUOUS, Accepted, Deactivated, Phase
from exchange.orders import INACTIVE, WORKING, Order, Status, Ticket
from exchange.refusal import Reason, Refusal
from exchange.timeline import Alarm
from exchange.trading.access import check_not_barred
from exchange.trading.checks import check_open, check_ticket
from exchange.trading.floor import Floor
from exchange.trading.interruption import in_blackout
from exchange.trading.listing import Listing
from exchange.trading.matching import work
from exchange.trading.restriction import check_reduces
from exchange.trading.standing import outside_limits, standing_of


def enter(floor: Floor, command: Enter) -> None:
    ticket = command.ticket
    line = floor.credit.get(ticket.member) or floor.credit_line(ticket.member)
    listing = floor.listings.get(ticket.symbol) or floor.listing(ticket.symbol)
    ticket = admissible(floor, listing, ticket)
    if ticket.line:
        line = floor.credit[ticket.line]
    check_ticket(floor, listing, ticket, new=True)
    most = listing.rules.max_open_orders
    if most is not None and len(floor.orders_of[ticket.member]) >= most:
        raise Refusal(Reason.THROTTLE, f"{ticket.member} may have {most} open orders; cancel some")
    standing = standing_of(listing, ticket, ticket.price, fired=False)
    to_hold = 0 if standing is INACTIVE else ticket.quantity
    if floor.barred:
        check_reduces(floor, listing, ticket, to_hold)
    line.check_order(line.risk_of(listing, ticket, ticket.price, to_hold))

    order = floor.admit(listing, ticket, standing)
    floor.events.append(Accepted(replace(order)))
    note_entry(floor, listing, order, 1, order.leaves)
    if standing is WORKING:
        work(floor, listing, order)
    elif standing is INACTIVE and not ticket.inactive:
        tell_outside_limits(floor, listing, order)


def admissible(floor: Floor, listing: Listing, ticket: Ticket) -> Ticket:
    """Check the sender's rights and the instrument's state, and fill in what the ticket left."""
    rules, market, timeline = listing.rules, listing.market, floor.timeline
    if floor.barred:
        check_not_barred(floor, ticket)
    if rules.max_orders_per_second is not None:
        floor.conduct.check_rate(
            market.name, ticket.member, timeline.now, rules.max_orders_per_second
        )
    if listing.phase is not CONTINUOUS:
        check_open(listing)
    if (cap := listing.max_trades) is not None and market.trades >= cap:  # T3
        raise Refusal(Reason.PHASE, f"{market.name} has made its {cap} trades for the day")
    if floor.setup.structure.routes:
        ticket = floor.routed(ticket)
    if ticket.validity is None:
        ticket = replace(ticket, validity=rules.default_validity)
    if ticket.yield_ is not None:
        terms, settles = listing.instrument.terms, listing.instrument.settles(timeline.today)
        price = terms.price_at(ticket.yield_, settles, ticket.side, listing.ticks)
        ticket = replace(ticket, price=price)
    return ticket


def note_entry(floor: Floor, listing: Listing, order: Order, messages: int, volume: int) -> None:
    """For an accepted order or replace: the throttle, the ratio (D75), and its expiry."""
    ticket, rules, timeline = order.ticket, listing.rules, floor.timeline
    if rules.max_orders_per_second is not None:
        floor.conduct.count_rate(listing.market.name, ticket.member, timeline.now)
    if listing.measured:
        _count(floor, listing, ticket.member, messages, volume)
    if ticket.expire_time is not None and order.leaves:
        timeline.set(Alarm.EXPIRY, str(order.id), ticket.expire_time)


def tell_outside_limits(floor: Floor, listing: Listing, order: Order) -> None:
    why = f"PRICE_BAND: {outside_limits(listing, order.price)}"
    floor.events.append(Deactivated(replace(order), why))


def cancel(floor: Floor, command: Cancel) -> None:
    """T29, D41: accepted in a halt and after the close."""
    order = own_order(floor, command.order_id, command.member)
    listing = floor.listings[order.ticket.symbol]
    if facts := frozen(floor, listing, order):
        raise Refusal(Reason.PHASE, facts)
    _count(floor, listing, command.member, 1, order.leaves)
    previous_id = order.ticket.client_id
    order.ticket = replace(order.ticket, session=command.session, client_id=command.client_id)
    floor.remove(listing, order, Status.CANCELLED, "", previous_id)


def withdraw(floor: Floor, command: Withdraw) -> None:
    """A member's own request leaves the orders that it could not cancel one by one."""
    for order in list(floor.orders_of.get(command.member, {}).values()):
        ticket = order.ticket
        listing = floor.listings[ticket.symbol]
        if (
            command.session in ("", ticket.session)
            and command.symbol in ("", ticket.symbol)
            and command.market in ("", listing.market.name)
            and command.side in (None, ticket.side)
            and command.client_id in ("", ticket.client_id)
            and not (command.asked and frozen(floor, listing, order))
        ):
            if command.asked:
                _count(floor, listing, ticket.member, 1, order.leaves)
            floor.remove(listing, order, Status.CANCELLED, command.why)


def expire(floor: Floor, order: Order) -> None:
    floor.remove(floor.listings[order.ticket.symbol], order, Status.EXPIRED, "its time has come")


def frozen(floor: Floor, listing: Listing, order: Order) -> str:
    """T4, D53: why the member cannot pull this order now, if it cannot."""
    if listing.phase is Phase.OPENING_AUCTION:
        return "nothing can be cancelled in the opening auction"
    if order.stamp and listing.phase is Phase.VOLATILITY_AUCTION and in_blackout(floor, listing):
        return "the auction is in its blackout"
    return ""


def own_order(floor: Floor, order_id: int, member: str) -> Order:
    order = floor.orders.get(order_id)
    if order is None or order.ticket.member != member:
        raise Refusal(Reason.UNKNOWN_ORDER, f"{member} has no open order {order_id}")
    return order


def _count(floor: Floor, listing: Listing, member: str, messages: int, volume: int) -> None:
    if listing.measured and listing.phase is CONTINUOUS:
        activity = floor.conduct.of(listing.instrument.product, member)
        activity.orders += messages
        activity.order_volume += volume
