"""Commands that act against a member, or on its behalf."""

from functools import partial
from typing import Any

from msgspec.structs import replace

from emporion.admin.caller import Caller
from exchange.admin.assignments import read_assignments
from exchange.admin.groups import Group
from exchange.admin.protection import MEASURES, open_order, order_id
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.settings import Reader, suggestion
from exchange.base.units import Price, parse_price
from exchange.model.commands import Amend, Enter
from exchange.model.orders import BUY, SELL, OrderRequest, Side, TimeInForce
from exchange.trading.orders.access import Scope
from gateway.session.settings import Role

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.ORDER_CONTROL)

_quantity = values.whole(1, 10**12 - 1)
_price = values.or_word("market", parse_price)
_TERMS: dict[str, Reader[Any]] = {
    "account": values.name,
    "validity": values.one_of(TimeInForce),
    "expire_date": values.day,
    "stop_price": parse_price,
    "shown": _quantity,
    "minimum": _quantity,
}
# The keys whose field in an OrderRequest has another name.
_FIELDS = {"validity": "time_in_force", "shown": "display_quantity"}


def _side(word: str) -> Side:
    if (side := {"buy": BUY, "sell": SELL}.get(word.lower())) is None:
        raise ValueError(f"{word!r} is not buy or sell")
    return side


def _whom(caller: Caller, words: tuple[str, ...]) -> tuple[Scope, str, str]:
    """The scope, the member, and the session or party. A bare name is tried as a member first."""
    members = caller.venue.setup.members
    match words:
        case ("member", name):
            return Scope.MEMBER, name, ""
        case ("session", name):
            return Scope.SESSION, caller.controls.session(name).settings.member, name
        case ("party", member, party) | (member, party):
            return Scope.PARTY, member, party
        case (name,) if name in members:
            return Scope.MEMBER, name, ""
        case (name,) if name in caller.controls.acceptor.sessions:
            return _whom(caller, ("session", name))
        case (name,):
            hint = suggestion(name, [*members, *caller.controls.acceptor.sessions])
            raise Refusal(Reason.UNKNOWN_MEMBER, f"there is no member or session {name}{hint}")
    raise Refusal(Reason.INVALID, "name a MEMBER, a session SESSION or a party MEMBER ID")


def _take(caller: Caller, *words: str, measure: str) -> str:
    setup = caller.venue.setup
    places = (setup.instruments.keys() | setup.markets.keys()) - setup.members.keys()
    if measure == "cancel-all" and len(words) == 1 and words[0] in places:
        return caller.operate("purge", words[0])
    scope, member, name = _whom(caller, words)
    if measure == "cut-off":
        if scope is Scope.PARTY:
            raise Refusal(Reason.INVALID, "a party has no connection; use kill or ban")
        caller.check_not_own(name)
    answer = caller.operate(measure, scope.value, member, name)
    for session in caller.controls.acceptor.sessions.values():
        if caller.controls.is_cut_off(session):
            caller.controls.acceptor.disconnect(session, "NOT_PERMITTED: cut off by the operator")
    return answer


for _measure, (_, _help) in MEASURES.items():
    COMMANDS.command(f"{_measure} WHO...", _help)(partial(_take, measure=_measure))


@COMMANDS.command(
    "enter NAME SIDE QUANTITY SYMBOL PRICE [KEY=VALUE...]",
    "Enter an order for a trader session or a member; the price may be market",
    side=_side,
    quantity=_quantity,
    price=_price,
)
def enter(
    caller: Caller,
    name: str,
    side: Side,
    quantity: int,
    symbol: str,
    price: Price | None,
    *words: str,
) -> str:
    """D6: the operator may enter an order for a member."""
    engine = caller.engine
    session, member = _owner(caller, name)
    cl_ord_id = f"operator-{engine.unique_id()}"
    caller.controls.orders.ids.claim(session, cl_ord_id, resent=False)
    request = OrderRequest(
        session, member, cl_ord_id, symbol, side, quantity, price, **_terms(words)
    )
    caller.apply(Enter(engine.now, request))
    number = engine.venue.matcher.last_order_id
    caller.controls.orders.ids.add(session, cl_ord_id, number, refused=False)
    return _tell(caller, member, f"order {number} is entered for {member}, as {cl_ord_id}")


@COMMANDS.command(
    "amend ORDER QUANTITY [PRICE]",
    "Change an order's total quantity and its price, for its member",
    order=order_id,
    quantity=_quantity,
    price=parse_price,
)
def amend(caller: Caller, number: int, quantity: int, price: Price | None = None) -> str:
    """D6: the order keeps its ClOrdID, so the member's next request still finds it."""
    request = replace(open_order(caller.venue.matcher, number).request, quantity=quantity)
    if price is not None:
        request = replace(request, price=price, yield_=None)
    caller.apply(Amend(caller.engine.now, number, request))
    return _tell(caller, request.member, f"order {number} is amended for {request.member}")


def _owner(caller: Caller, name: str) -> tuple[str, str]:
    """The session that will own the order, and its member. A member gets its first trader."""
    session = caller.controls.acceptor.sessions.get(name)
    if session is not None and session.settings.role is Role.TRADER:
        return name, session.settings.member
    caller.venue.matcher.credit_line(name)
    return next((each.name for each in caller.controls.audience.traders[name]), ""), name


def _terms(words: tuple[str, ...]) -> dict[str, Any]:
    terms = {}
    for key, value in read_assignments(words).items():
        if key not in _TERMS:
            raise Refusal(Reason.INVALID, f"{key}: unknown key{suggestion(key, _TERMS)}")
        try:
            terms[_FIELDS.get(key, key)] = _TERMS[key](values.text(value))
        except ValueError as error:
            raise Refusal(Reason.INVALID, f"{key}: {error}") from None
    return terms


def _tell(caller: Caller, member: str, answer: str) -> str:
    caller.operate("notify", member, f"by the operator: {answer}")
    return answer
