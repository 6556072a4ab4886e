"""Commands that bar traders and cancel their orders.

Only the gateway knows the sessions, so its commands of the same names spell out whom they mean.
"""

from collections.abc import Callable
from functools import partial

from exchange.operator.news import announce
from exchange.operator.table import CommandTable
from exchange.orders import Order, Status
from exchange.refusal import Reason, Refusal
from exchange.setup import values
from exchange.trading import access
from exchange.trading.access import Scope
from exchange.trading.floor import Floor
from exchange.units import show_price
from exchange.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable()

order_id = values.whole(1, 10**18)


def _kill(floor: Floor, who: str) -> str:
    cancelled = access.kill(floor, who, "kill switch")
    return f"{who} is stopped by the kill switch; orders cancelled: {cancelled}"


def _ban(floor: Floor, who: str) -> str:
    return f"{who} is banned; orders made inactive: {access.ban(floor, who, 'banned')}"


def _release(floor: Floor, who: str) -> str:
    access.release(floor, who)
    return f"{who} is released"


def _cut_off(floor: Floor, who: str) -> str:
    return f"{who} is cut off; orders cancelled: {access.cut_off(floor, who)}"


def _restore(floor: Floor, who: str) -> str:
    access.restore(floor, who)
    return f"{who} is restored"


def _cancel_all(floor: Floor, who: str) -> str:
    return f"orders of {who} cancelled: {_force_cancel(floor, access.orders_under(floor, who))}"


MEASURES = {
    "kill": (_kill, "Cancel all orders, and refuse new ones until released"),
    "ban": (_ban, "Make all orders inactive, and refuse new ones until released"),
    "release": (_release, "End a kill or a ban"),
    "cut-off": (_cut_off, "Log a member or a session out, and refuse its logons"),
    "restore": (_restore, "End a cut-off"),
    "cancel-all": (_cancel_all, "Cancel all orders of a trader, an instrument or a market"),
}


def _take(
    venue: Venue, scope: Scope, member: str, name: str = "", *, measure: Callable[[Floor, str], str]
) -> str:
    """A clearing or an operator session may have no member."""
    if member or scope is not Scope.SESSION:
        venue.floor.credit_line(member)
    whom = {Scope.MEMBER: member, Scope.SESSION: name, Scope.PARTY: f"{member} {name}"}[scope]
    answer = measure(venue.floor, access.key(scope, whom))
    return announce(venue, answer, member=member) if member else answer


for _name, (_measure, _help) in MEASURES.items():
    COMMANDS.command(f"{_name} SCOPE MEMBER [NAME]", _help, scope=values.one_of(Scope))(
        partial(_take, measure=_measure)
    )


def open_order(floor: Floor, number: int) -> Order:
    if (order := floor.orders.get(number)) is None:
        raise Refusal(Reason.UNKNOWN_ORDER, f"there is no open order {number}")
    return order


def _force_cancel(floor: Floor, orders: list[Order]) -> int:
    """D84: in any phase."""
    for order in orders:
        listing = floor.listings[order.ticket.symbol]
        floor.remove(listing, order, Status.CANCELLED, "cancelled by the operator")
    return len(orders)


@COMMANDS.command("cancel ORDER...", "Cancel orders by OrderID, in any phase", order=order_id)
def cancel(venue: Venue, *numbers: int) -> str:
    orders = [open_order(venue.floor, number) for number in dict.fromkeys(numbers)]
    _force_cancel(venue.floor, orders)
    for order in orders:
        announce(
            venue, f"by the operator: order {order.id} is cancelled", member=order.ticket.member
        )
    return f"orders cancelled: {len(orders)}"


@COMMANDS.command("purge NAME", "Cancel all orders in an instrument or a market")
def purge(venue: Venue, name: str) -> str:
    floor = venue.floor
    market = floor.markets.get(name)
    listings = floor.listings_of(market) if market else [floor.listing(name)]
    count = _force_cancel(floor, [order for listing in listings for order in listing.orders()])
    return announce(venue, f"orders in {name} cancelled: {count}", symbol="" if market else name)


@COMMANDS.command("orders MEMBER", "Show a member's open orders", query=True)
def orders(venue: Venue, member: str) -> str:
    venue.floor.credit_line(member)
    return "\n".join(map(_describe, venue.floor.orders_of[member].values())) or "none"


def _describe(order: Order) -> str:
    ticket, price = order.ticket, "market" if order.price is None else show_price(order.price)
    return (
        f"{order.id} {ticket.side.name.lower()} {order.leaves} {ticket.symbol} @ {price}, "
        f"{order.standing}, session {ticket.session or 'none'}, ClOrdID {ticket.client_id}"
    )


@COMMANDS.command("barred", "Show who is killed, banned or cut off", query=True)
def barred(venue: Venue) -> str:
    lines = [
        f"{who.removeprefix(access.NO_LOGON)}: {why}" for who, why in venue.floor.barred.items()
    ]
    return "\n".join(lines) or "none"
