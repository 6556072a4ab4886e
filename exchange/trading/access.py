"""Who may not trade: kill switches, cut-offs and bans (T30, D11, D12, D40)."""

from collections.abc import Iterator
from enum import StrEnum

from exchange.orders import INACTIVE, Order, Status, Ticket
from exchange.refusal import Reason, Refusal
from exchange.trading.floor import Floor
from exchange.trading.standing import deactivate

NO_LOGON = "logon of "  # starts the key of a cut-off, which bars no order
# D103: these start the keys of measures, which `release` does not end.
EXCLUDED = "trading by "
REDUCE_ONLY = "new risk of "
NO_QUOTES = "quotes of "


class Scope(StrEnum):
    MEMBER = "member"
    SESSION = "session"
    PARTY = "party"  # an id among one member's Parties: a sponsored client, trader or algorithm


def key(scope: Scope, name: str) -> str:
    """A party's name is its member, a space, and its id."""
    return f"{scope} {name}"


def keys_of(ticket: Ticket) -> Iterator[str]:
    yield key(Scope.MEMBER, ticket.member)
    yield key(Scope.SESSION, ticket.session)
    for party in ticket.party_ids:
        yield key(Scope.PARTY, f"{ticket.member} {party}")


def check_not_barred(floor: Floor, ticket: Ticket) -> None:
    for each in keys_of(ticket):
        if why := floor.barred.get(each) or floor.barred.get(EXCLUDED + each):
            raise Refusal(Reason.NOT_PERMITTED, f"{each} is barred: {why}")
        if ticket.quote_id and (  # one side of a quote always adds risk
            why := floor.barred.get(NO_QUOTES + each) or floor.barred.get(REDUCE_ONLY + each)
        ):
            raise Refusal(Reason.NOT_PERMITTED, f"{each} may not quote: {why}")


def orders_under(floor: Floor, barred: str) -> list[Order]:
    scope, name, *_ = barred.split(" ", 2)
    among = floor.orders if scope == Scope.SESSION else floor.orders_of.get(name, {})
    return [order for order in among.values() if barred in keys_of(order.ticket)]


def kill(floor: Floor, barred: str, why: str) -> int:
    """D12: cancel everything, and refuse new orders until released. Returns how many went."""
    floor.barred[barred] = why
    orders = orders_under(floor, barred)
    for order in orders:
        floor.remove(floor.listings[order.ticket.symbol], order, Status.CANCELLED, why)
    return len(orders)


def ban(floor: Floor, barred: str, why: str) -> int:
    """D40: as `kill`, but the orders are only made inactive."""
    floor.barred[barred] = why
    orders = [order for order in orders_under(floor, barred) if order.standing is not INACTIVE]
    for order in orders:
        deactivate(floor, floor.listings[order.ticket.symbol], order, why)
    return len(orders)


def cut_off(floor: Floor, barred: str) -> int:
    """T30 withdraws the orders, and D11 leaves them live. The gateway ends the connections."""
    if is_cut_off(floor, barred):
        raise Refusal(Reason.INVALID, f"{barred} is already cut off")
    floor.barred[NO_LOGON + barred] = "cut off"
    orders = [
        order
        for order in orders_under(floor, barred)
        if floor.listings[order.ticket.symbol].rules.cut_off_cancels
    ]
    for order in orders:
        floor.remove(floor.listings[order.ticket.symbol], order, Status.CANCELLED, "cut off")
    return len(orders)


def release(floor: Floor, barred: str) -> None:
    if floor.barred.pop(barred, None) is None:
        raise Refusal(Reason.INVALID, f"{barred} is not barred")


def is_cut_off(floor: Floor, barred: str) -> bool:
    return NO_LOGON + barred in floor.barred


def restore(floor: Floor, barred: str) -> None:
    if floor.barred.pop(NO_LOGON + barred, None) is None:
        raise Refusal(Reason.INVALID, f"{barred} is not cut off")
