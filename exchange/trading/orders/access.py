"""Who may not trade: kill switches, cut-offs and bans (T30, D11, D12, D40)."""

from collections.abc import Iterator
from enum import StrEnum

from exchange.base.refusal import Reason, Refusal
from exchange.model.orders import INACTIVE, Order, OrderRequest, Status
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.placement import deactivate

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


def keys_of(request: OrderRequest) -> Iterator[str]:
    yield key(Scope.MEMBER, request.member)
    yield key(Scope.SESSION, request.session)
    for party in request.party_ids:
        yield key(Scope.PARTY, f"{request.member} {party}")


def check_not_barred(matcher: MatchingEngine, request: OrderRequest) -> None:
    for each in keys_of(request):
        if why := matcher.barred.get(each) or matcher.barred.get(EXCLUDED + each):
            raise Refusal(Reason.NOT_PERMITTED, f"{each} is barred: {why}")
        if request.quote_id and (  # one side of a quote always adds risk
            why := matcher.barred.get(NO_QUOTES + each) or matcher.barred.get(REDUCE_ONLY + each)
        ):
            raise Refusal(Reason.NOT_PERMITTED, f"{each} may not quote: {why}")


def orders_under(matcher: MatchingEngine, barred: str) -> list[Order]:
    scope, name, *_ = barred.split(" ", 2)
    among = matcher.orders if scope == Scope.SESSION else matcher.orders_of.get(name, {})
    return [order for order in among.values() if barred in keys_of(order.request)]


def kill(matcher: MatchingEngine, barred: str, why: str) -> int:
    """D12: cancel everything, and refuse new orders until released. Returns the count."""
    matcher.barred[barred] = why
    orders = orders_under(matcher, barred)
    for order in orders:
        matcher.remove(matcher.listings[order.request.symbol], order, Status.CANCELLED, why)
    return len(orders)


def ban(matcher: MatchingEngine, barred: str, why: str) -> int:
    """D40: as `kill`, but the orders are only made inactive."""
    matcher.barred[barred] = why
    orders = [order for order in orders_under(matcher, barred) if order.placement is not INACTIVE]
    for order in orders:
        deactivate(matcher, matcher.listings[order.request.symbol], order, why)
    return len(orders)


def cut_off(matcher: MatchingEngine, barred: str) -> int:
    """T30 withdraws the orders, and D11 leaves them live. The gateway ends the connections."""
    if is_cut_off(matcher, barred):
        raise Refusal(Reason.INVALID, f"{barred} is already cut off")
    matcher.barred[NO_LOGON + barred] = "cut off"
    orders = [
        order
        for order in orders_under(matcher, barred)
        if matcher.listings[order.request.symbol].rules.cut_off_cancels
    ]
    for order in orders:
        matcher.remove(matcher.listings[order.request.symbol], order, Status.CANCELLED, "cut off")
    return len(orders)


def release(matcher: MatchingEngine, barred: str) -> None:
    if matcher.barred.pop(barred, None) is None:
        raise Refusal(Reason.INVALID, f"{barred} is not barred")


def is_cut_off(matcher: MatchingEngine, barred: str) -> bool:
    return NO_LOGON + barred in matcher.barred


def restore(matcher: MatchingEngine, barred: str) -> None:
    if matcher.barred.pop(NO_LOGON + barred, None) is None:
        raise Refusal(Reason.INVALID, f"{barred} is not cut off")
