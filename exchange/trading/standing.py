"""Where an order belongs: in the book, waiting for a trade or a phase, or inactive."""

from msgspec.structs import replace

from exchange.events import Deactivated, Phase
from exchange.orders import INACTIVE, STOP, WORKING, Order, Standing, Status, Ticket, Validity
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.units import Price, show_price

_AT_CLOSE = Validity.AT_CLOSE


def standing_of(listing: Listing, ticket: Ticket, price: Price | None, fired: bool) -> Standing:
    """For a ticket that has passed its checks."""
    if ticket.inactive or not (price is None or listing.low <= price <= listing.high):  # D30
        return INACTIVE
    if ticket.stop_price is not None and not fired:
        return STOP
    if ticket.validity is _AT_CLOSE and listing.state.period is not Phase.CLOSING_CALL:
        return Standing.HELD
    return WORKING


def outside_limits(listing: Listing, price: Price | None) -> str:
    """The facts, or nothing for a price that is inside."""
    low, high = listing.limits
    if price is None or low <= price <= high:
        return ""
    edge = f"above the upper limit {show_price(high)}"
    if price < low:
        edge = f"below the lower limit {show_price(low)}"
    return f"{show_price(price)} is {edge}"


def deactivate(floor: Floor, listing: Listing, order: Order, why: str) -> None:
    """D40: only the member can make it active again (D39)."""
    floor.stand(listing, order, INACTIVE)
    floor.events.append(Deactivated(replace(order), why))


def recheck(floor: Floor, listing: Listing, order: Order) -> bool:
    """T8, D40: take an order out of play if its price is no longer allowed. True if it stays."""
    if not listing.on_tick(order.price):
        floor.remove(listing, order, Status.CANCELLED, "TICK: the tick has changed")
    elif order.standing is INACTIVE or not (facts := outside_limits(listing, order.price)):
        return True
    elif listing.rules.outside_limit_inactive:
        deactivate(floor, listing, order, f"PRICE_BAND: {facts}")
    else:
        floor.remove(listing, order, Status.CANCELLED, f"PRICE_BAND: {facts}")
    return False


def enforce_credit(floor: Floor, name: str) -> None:
    """D40, D71: where the rules say so, deactivate the newest orders until the limit covers."""
    if not (line := floor.credit[name]).exceeded:
        return
    member = floor.setup.structure.lines[name].trading_member
    for order in list(reversed(floor.orders_of[member].values())):
        if not line.exceeded:
            return
        listing = floor.listings[order.ticket.symbol]
        uses_line = order.standing is not INACTIVE and floor.line_of(order.ticket) is line
        if (
            uses_line
            and listing.rules.uncovered_inactive
            and line.is_relieved_without(listing, order)
        ):
            deactivate(floor, listing, order, "CREDIT_LIMIT: the limit no longer covers it")
