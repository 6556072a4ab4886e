"""Amending an order, which is also how a member deactivates or activates it (T15, D37-D39)."""

from msgspec.structs import replace

from exchange.commands import Amend
from exchange.events import Amended, Phase
from exchange.orders import IMMEDIATE, INACTIVE, WORKING, Order, Standing, Ticket, Validity
from exchange.refusal import Reason, Refusal
from exchange.setup.rules import KeepsPriority
from exchange.timeline import Alarm
from exchange.trading.checks import check_phase, check_ticket
from exchange.trading.entry import admissible, frozen, note_entry, own_order, tell_outside_limits
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.trading.matching import work
from exchange.trading.restriction import check_reduces
from exchange.trading.standing import standing_of
from exchange.units import Price


def amend(floor: Floor, command: Amend) -> None:
    order = own_order(floor, command.order_id, command.ticket.member)
    before = order.ticket
    listing = floor.listings[before.symbol]
    _check_same_order(listing, before, command.ticket)
    ticket = admissible(floor, listing, command.ticket)
    if ticket.line != before.line:  # D28
        raise Refusal(Reason.INVALID, "a replace cannot change the clearing sub-account")
    check_ticket(floor, listing, ticket, new=False)
    price = order.price if ticket.price is None else ticket.price
    leaves = max(ticket.quantity - order.filled, 0)
    shown = min(leaves, ticket.shown or leaves)
    standing = standing_of(listing, ticket, price, order.fired)
    _check_newly_exposed(listing, order, ticket, standing)
    touches_display = price != order.price or shown != min(
        order.leaves, before.shown or order.leaves
    )
    if (touches_display or standing is not order.standing) and (
        facts := frozen(floor, listing, order)
    ):
        raise Refusal(Reason.PHASE, facts)
    if floor.barred and standing is not INACTIVE:
        check_reduces(floor, listing, ticket, leaves, order)
    line = floor.line_of(ticket)
    held = (
        0
        if order.standing is INACTIVE
        else line.risk_of(listing, ticket, order.price, order.leaves)
    )
    to_hold = 0 if standing is INACTIVE else line.risk_of(listing, ticket, price, leaves)
    line.check_order(to_hold, held)

    stays = not leaves or (
        standing is order.standing and _keeps_priority(listing, order, ticket, price, leaves)
    )
    volume = order.leaves + leaves
    if before.expire_time is not None:
        floor.timeline.clear(Alarm.EXPIRY, str(order.id))
    # A replace to the filled quantity or less finishes the order as filled.
    order.ticket = ticket if leaves else replace(ticket, quantity=order.filled)
    if stays:
        floor.resize(listing, order, leaves, order.stamp and leaves - min(order.shown, shown))
    else:
        floor.rework(listing, order, price, leaves, standing)
    floor.events.append(Amended(replace(order), before.client_id))
    note_entry(floor, listing, order, 2, volume)
    if not stays and standing is WORKING:
        work(floor, listing, order)
    elif leaves and standing is INACTIVE and not ticket.inactive:
        tell_outside_limits(floor, listing, order)


def _check_newly_exposed(listing: Listing, order: Order, after: Ticket, standing: Standing) -> None:
    """T4, D39: a replace cannot bring in what this phase would refuse as a new order."""
    activates = order.standing is INACTIVE and standing is not INACTIVE
    if activates or (after.shown is not None and order.ticket.shown is None):
        tested = order.filled or order.has_rested
        check_phase(listing, replace(after, minimum=0) if tested else after)


def _keeps_priority(
    listing: Listing, order: Order, after: Ticket, price: Price | None, leaves: int
) -> bool:
    rule, before = listing.rules.keeps_priority, order.ticket
    shows_more = min(leaves, after.shown or leaves) > min(
        order.leaves, before.shown or order.leaves
    )
    if rule is KeepsPriority.NEVER or price != order.price or shows_more:
        return False
    if rule is KeepsPriority.SAME_DISPLAY:
        return True
    return leaves <= order.leaves and _life(after) == _life(before)


def _life(ticket: Ticket) -> tuple[object, ...]:
    return ticket.validity, ticket.expire_date, ticket.expire_time


def _check_same_order(listing: Listing, before: Ticket, after: Ticket) -> None:
    """D28"""
    if (after.symbol, after.side) != (before.symbol, before.side):
        raise Refusal(Reason.INVALID, "a replace cannot change the instrument or the side")
    if after.hedge != before.hedge:
        raise Refusal(Reason.INVALID, "a replace cannot change the hedge flag")
    if _conditions(after) != _conditions(before):
        raise Refusal(Reason.INVALID, "a replace cannot change a stop or a minimum quantity")
    if after.price is None and after.yield_ is None and before.price is not None:
        raise Refusal(Reason.INVALID, "a replace cannot turn a limit order into a market order")
    if after.validity in IMMEDIATE:
        raise Refusal(
            Reason.INVALID, f"a resting order cannot become {str(after.validity).upper()}"
        )
    becomes_at_open = after.validity is Validity.AT_OPEN and before.validity is not Validity.AT_OPEN
    if becomes_at_open and listing.phase is not Phase.PRE_OPEN:
        raise Refusal(Reason.PHASE, "at-the-open orders are for pre-open")


def _conditions(ticket: Ticket) -> tuple[object, ...]:
    return ticket.stop_price, ticket.stop_symbol, ticket.minimum
