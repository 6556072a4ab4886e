"""D103: a restricted member may only reduce its net position in each series."""

from exchange.base.refusal import Reason, Refusal
from exchange.model.orders import INACTIVE, Order, OrderRequest
from exchange.trading.book.listing import Listing
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.placement import deactivate
from exchange.trading.orders.access import REDUCE_ONLY, Scope, key

_WHY = "may only reduce its positions"


def check_reduces(
    matcher: MatchingEngine,
    listing: Listing,
    request: OrderRequest,
    quantity: int,
    replaced: Order | None = None,
) -> None:
    """Even if all its active orders on that side fill, the position must not change sign."""
    restricted = REDUCE_ONLY + key(Scope.MEMBER, request.member) in matcher.barred
    if not (restricted and quantity and listing.instrument.life):
        return
    offered = sum(
        order.leaves
        for order in _active(matcher, request.member)
        if (order.request.symbol, order.request.side) == (request.symbol, request.side)
        and order is not replaced
    )
    if quantity > (room := max(_reducible(matcher, request) - offered, 0)):
        facts = f"it can {request.side.name.lower()} {room} more of {request.symbol}"
        raise Refusal(Reason.NOT_PERMITTED, f"{request.member} {_WHY}; {facts}")


def enforce(matcher: MatchingEngine, member: str) -> None:
    """Make inactive the orders that could add risk. The oldest have first claim to a position."""
    room: dict[tuple[str, int], int] = {}
    for order in _active(matcher, member):
        request = order.request
        listing, side = matcher.listings[request.symbol], (request.symbol, request.side)
        if listing.instrument.life is None:
            continue
        if side not in room:
            room[side] = _reducible(matcher, request)
        if order.leaves <= room[side]:
            room[side] -= order.leaves
        else:
            deactivate(matcher, listing, order, f"NOT_PERMITTED: {member} {_WHY}")


def _reducible(matcher: MatchingEngine, request: OrderRequest) -> int:
    return -request.side * matcher.house.net_positions(request.member).get(request.symbol, 0)


def _active(matcher: MatchingEngine, member: str) -> list[Order]:
    return [o for o in matcher.orders_of.get(member, {}).values() if o.placement is not INACTIVE]
