"""Commands that bar traders and cancel their orders.

Only the server knows the sessions. Its commands of the same names resolve WHO, then call these.
"""

from collections.abc import Callable
from functools import partial

from exchange.admin.groups import Group
from exchange.admin.news import announce
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import show_price
from exchange.model.orders import Order, Status
from exchange.trading.engine import MatchingEngine
from exchange.trading.orders import access
from exchange.trading.orders.access import Scope
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.ORDER_CONTROL)

order_id = values.whole(1, 10**18)


def _kill(matcher: MatchingEngine, who: str) -> str:
    cancelled = access.kill(matcher, who, "kill switch")
    return f"{who} is stopped by the kill switch; orders cancelled: {cancelled}"


def _ban(matcher: MatchingEngine, who: str) -> str:
    return f"{who} is banned; orders made inactive: {access.ban(matcher, who, 'banned')}"


def _release(matcher: MatchingEngine, who: str) -> str:
    access.release(matcher, who)
    return f"{who} is released"


def _cut_off(matcher: MatchingEngine, who: str) -> str:
    return f"{who} is cut off; orders cancelled: {access.cut_off(matcher, who)}"


def _restore(matcher: MatchingEngine, who: str) -> str:
    access.restore(matcher, who)
    return f"{who} is restored"


def _cancel_all(matcher: MatchingEngine, who: str) -> str:
    return f"orders of {who} cancelled: {_force_cancel(matcher, access.orders_under(matcher, who))}"


MEASURES = {
    "kill": (_kill, "Kill switch: cancel all orders of WHO, and refuse new ones until release"),
    "ban": (_ban, "Make all orders of WHO inactive, and refuse new ones until release"),
    "release": (_release, "End a kill or a ban"),
    "cut-off": (_cut_off, "Log a member or a session out, and refuse its logons"),
    "restore": (_restore, "End a cut-off, so that WHO can log on again"),
    "cancel-all": (_cancel_all, "Cancel all orders of a trader, an instrument or a market"),
}


def _take(
    venue: Venue,
    scope: Scope,
    member: str,
    name: str = "",
    *,
    measure: Callable[[MatchingEngine, str], str],
) -> str:
    """A clearing or an operator session may have no member."""
    if member or scope is not Scope.SESSION:
        venue.matcher.credit_line(member)
    whom = {Scope.MEMBER: member, Scope.SESSION: name, Scope.PARTY: f"{member} {name}"}[scope]
    answer = measure(venue.matcher, access.key(scope, whom))
    return announce(venue, answer, member=member) if member else answer


for _name, (_measure, _help) in MEASURES.items():
    COMMANDS.command(f"{_name} SCOPE MEMBER [NAME]", _help, scope=values.one_of(Scope))(
        partial(_take, measure=_measure)
    )


def open_order(matcher: MatchingEngine, number: int) -> Order:
    if (order := matcher.orders.get(number)) is None:
        raise Refusal(Reason.UNKNOWN_ORDER, f"there is no open order {number}")
    return order


def _force_cancel(matcher: MatchingEngine, orders: list[Order]) -> int:
    """D84: the operator may cancel an order in any phase."""
    for order in orders:
        listing = matcher.listings[order.request.symbol]
        matcher.remove(listing, order, Status.CANCELLED, "cancelled by the operator")
    return len(orders)


@COMMANDS.command("cancel ORDER...", "Cancel orders by OrderID, in any phase", order=order_id)
def cancel(venue: Venue, *numbers: int) -> str:
    orders = [open_order(venue.matcher, number) for number in dict.fromkeys(numbers)]
    _force_cancel(venue.matcher, orders)
    for order in orders:
        announce(
            venue, f"by the operator: order {order.id} is cancelled", member=order.request.member
        )
    return f"orders cancelled: {len(orders)}"


@COMMANDS.command("purge NAME", "Cancel all orders in an instrument or a market")
def purge(venue: Venue, name: str) -> str:
    matcher = venue.matcher
    market = matcher.markets.get(name)
    listings = matcher.listings_of(market) if market else [matcher.listing(name)]
    count = _force_cancel(matcher, [order for listing in listings for order in listing.orders()])
    return announce(venue, f"orders in {name} cancelled: {count}", symbol="" if market else name)


@COMMANDS.command("orders MEMBER", "Show a member's open orders", query=True)
def orders(venue: Venue, member: str) -> str:
    venue.matcher.credit_line(member)
    return "\n".join(map(_describe, venue.matcher.orders_of[member].values())) or "none"


def _describe(order: Order) -> str:
    request, price = order.request, "market" if order.price is None else show_price(order.price)
    return (
        f"{order.id} {request.side.name.lower()} {order.leaves} {request.symbol} @ {price}, "
        f"{order.placement}, session {request.session or 'none'}, ClOrdID {request.cl_ord_id}"
    )


@COMMANDS.command("barred", "Show who is killed, banned or cut off", query=True)
def barred(venue: Venue) -> str:
    lines = [
        f"{who.removeprefix(access.NO_LOGON)}: {why}" for who, why in venue.matcher.barred.items()
    ]
    return "\n".join(lines) or "none"
