"""Entering, amending and cancelling orders. Each is checked whole before anything changes."""

from msgspec.structs import replace

from exchange.commands import Amend, Cancel, Enter, Withdraw
from exchange.events import CONTINUOUS, Accepted, Amended, Phase
from exchange.orders import IMMEDIATE, Order, Status, Ticket
from exchange.refusal import Reason, Refusal
from exchange.risk.credit import order_risk
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.trading.matching import work
from exchange.units import Price, show_price


def enter(floor: Floor, command: Enter) -> None:
    ticket = command.ticket
    line = floor.credit_line(ticket.member)
    listing = floor.listing(ticket.symbol)
    _check(listing, ticket)
    line.check(order_risk(listing, ticket.price, ticket.quantity))
    order = floor.admit(listing, ticket)
    floor.events.append(Accepted(replace(order)))
    work(floor, listing, order)


def amend(floor: Floor, command: Amend) -> None:
    ticket = command.ticket
    order = _own_order(floor, command.order_id, ticket.member)
    before = order.ticket
    listing = floor.listings[before.symbol]
    _check_same_order(before, ticket)
    _check(listing, ticket)
    price = order.price if ticket.price is None else ticket.price
    leaves = max(ticket.quantity - order.filled, 0)
    floor.credit[ticket.member].check(
        order_risk(listing, price, leaves) - order_risk(listing, order.price, order.leaves)
    )

    # A replace to the filled quantity or less finishes the order as filled.
    order.ticket = ticket if leaves else replace(ticket, quantity=order.filled)
    keeps_place = not leaves or (price == order.price and leaves <= order.leaves)
    if keeps_place:
        floor.shrink(listing, order, order.leaves - leaves)
    else:
        floor.rework(listing, order, price, leaves)
    floor.events.append(Amended(replace(order), before.client_id))
    if not keeps_place:
        work(floor, listing, order)


def cancel(floor: Floor, command: Cancel) -> None:
    """T29: accepted in every phase, halts included."""
    order = _own_order(floor, command.order_id, command.member)
    previous_id = order.ticket.client_id
    order.ticket = replace(order.ticket, session=command.session, client_id=command.client_id)
    floor.remove(floor.listings[order.ticket.symbol], order, Status.CANCELLED, "", previous_id)


def withdraw(floor: Floor, command: Withdraw) -> None:
    for order in list(floor.orders.values()):
        ticket = order.ticket
        listing = floor.listings[ticket.symbol]
        if (
            ticket.member == command.member
            and command.session in ("", ticket.session)
            and command.symbol in ("", ticket.symbol)
            and command.market in ("", listing.market.name)
            and command.side in (None, ticket.side)
            and command.client_id in ("", ticket.client_id)
        ):
            floor.remove(listing, order, Status.CANCELLED, command.why)


def _own_order(floor: Floor, order_id: int, member: str) -> Order:
    order = floor.orders.get(order_id)
    if order is None or order.ticket.member != member:
        raise Refusal(Reason.UNKNOWN_ORDER, f"{member} has no open order {order_id}")
    return order


def _check_same_order(before: Ticket, after: Ticket) -> None:
    if (after.symbol, after.side) != (before.symbol, before.side):
        raise Refusal(Reason.INVALID, "a replace cannot change the instrument or the side")
    if after.price is None and before.price is not None:
        raise Refusal(Reason.INVALID, "a replace cannot turn a limit order into a market order")
    if after.validity in IMMEDIATE:
        raise Refusal(Reason.INVALID, f"a resting order cannot become {after.validity.upper()}")


def _check(listing: Listing, ticket: Ticket) -> None:
    """In the order of D29; credit comes last."""
    phase, price = listing.phase, ticket.price
    if phase is not CONTINUOUS:
        _check_open(listing)
    if ticket.quantity <= 0:
        raise Refusal(Reason.QUANTITY, f"{ticket.quantity} is not above zero")
    if price is not None and price % listing.rules.tick:
        tick = show_price(listing.rules.tick)
        raise Refusal(Reason.TICK, f"{show_price(price)} is not on the tick of {tick}")
    if phase is not CONTINUOUS and ticket.validity in IMMEDIATE:
        facts = f"{ticket.validity.upper()} needs continuous trading; the phase is {phase}"
        raise Refusal(Reason.PHASE, facts)
    if price is not None:
        _check_limits(listing, price)


def _check_open(listing: Listing) -> None:
    if listing.phase is Phase.HALTED:
        raise Refusal(Reason.HALTED, f"{listing.symbol} is halted")
    if listing.phase is Phase.CLOSED:
        raise Refusal(Reason.PHASE, f"market {listing.market.name} is closed")


def _check_limits(listing: Listing, price: Price) -> None:
    low, high = listing.limits
    if price > high:
        facts = f"is above the upper limit {show_price(high)}"
    elif price < low:
        facts = f"is below the lower limit {show_price(low)}"
    elif price <= 0:
        facts = "is not above zero"
    else:
        return
    raise Refusal(Reason.PRICE_BAND, f"{show_price(price)} {facts}")
