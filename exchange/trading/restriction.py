"""D103: a restricted member may only reduce its net position in each series."""

from exchange.orders import INACTIVE, Order, Ticket
from exchange.refusal import Reason, Refusal
from exchange.trading.access import REDUCE_ONLY, Scope, key
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.trading.standing import deactivate

_WHY = "may only reduce its positions"


def check_reduces(
    floor: Floor, listing: Listing, ticket: Ticket, quantity: int, replaced: Order | None = None
) -> None:
    """Even if all its active orders on that side fill, the position must not change sign."""
    restricted = REDUCE_ONLY + key(Scope.MEMBER, ticket.member) in floor.barred
    if not (restricted and quantity and listing.instrument.life):
        return
    offered = sum(
        order.leaves
        for order in _active(floor, ticket.member)
        if (order.ticket.symbol, order.ticket.side) == (ticket.symbol, ticket.side)
        and order is not replaced
    )
    if quantity > (room := max(_reducible(listing, ticket) - offered, 0)):
        facts = f"it can {ticket.side.name.lower()} {room} more of {ticket.symbol}"
        raise Refusal(Reason.NOT_PERMITTED, f"{ticket.member} {_WHY}; {facts}")


def enforce(floor: Floor, member: str) -> None:
    """Make inactive the orders that could add risk. The oldest have first claim to a position."""
    room: dict[tuple[str, int], int] = {}
    for order in _active(floor, member):
        ticket = order.ticket
        listing, side = floor.listings[ticket.symbol], (ticket.symbol, ticket.side)
        if listing.instrument.life is None:
            continue
        if side not in room:
            room[side] = _reducible(listing, ticket)
        if order.leaves <= room[side]:
            room[side] -= order.leaves
        else:
            deactivate(floor, listing, order, f"NOT_PERMITTED: {member} {_WHY}")


def _reducible(listing: Listing, ticket: Ticket) -> int:
    return -ticket.side * listing.net_positions(ticket.member).get(ticket.symbol, 0)


def _active(floor: Floor, member: str) -> list[Order]:
    return [o for o in floor.orders_of.get(member, {}).values() if o.standing is not INACTIVE]
