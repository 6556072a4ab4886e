"""Commands that act against a member, or on its behalf."""

from functools import partial
from typing import Any

from msgspec.structs import replace

from exchange.commands import Amend, Enter
from exchange.operator.assignments import read_assignments
from exchange.operator.protection import MEASURES, open_order, order_id
from exchange.operator.table import CommandTable
from exchange.orders import BUY, SELL, Side, Ticket, Validity
from exchange.refusal import Reason, Refusal
from exchange.setup import values
from exchange.setup.reading import Reader, suggestion
from exchange.trading.access import Scope
from exchange.units import Price, parse_price
from gateway.server.controls import Controls
from gateway.venue.sessions import Role

COMMANDS: CommandTable[Controls] = CommandTable()

_quantity = values.whole(1, 10**12 - 1)
_price = values.or_word("market", parse_price)
_TERMS: dict[str, Reader[Any]] = {
    "account": values.name,
    "validity": values.one_of(Validity),
    "expire_date": values.day,
    "stop_price": parse_price,
    "shown": _quantity,
    "minimum": _quantity,
}


def _side(word: str) -> Side:
    if (side := {"buy": BUY, "sell": SELL}.get(word.lower())) is None:
        raise ValueError(f"{word!r} is not buy or sell")
    return side


def _whom(venue: Controls, words: tuple[str, ...]) -> tuple[Scope, str, str]:
    """The scope, the member, and the session or party. A bare name is a member's if it can be."""
    members = venue.engine.venue.setup.members
    match words:
        case ("member", name):
            return Scope.MEMBER, name, ""
        case ("session", name):
            return Scope.SESSION, venue.session(name).settings.member, name
        case ("party", member, party) | (member, party):
            return Scope.PARTY, member, party
        case (name,) if name in members:
            return Scope.MEMBER, name, ""
        case (name,) if name in venue.acceptor.sessions:
            return _whom(venue, ("session", name))
        case (name,):
            hint = suggestion(name, [*members, *venue.acceptor.sessions])
            raise Refusal(Reason.UNKNOWN_MEMBER, f"there is no member or session {name}{hint}")
    raise Refusal(Reason.INVALID, "name a MEMBER, a session SESSION or a party MEMBER ID")


def _take(venue: Controls, *words: str, measure: str) -> str:
    setup = venue.engine.venue.setup
    places = (setup.instruments.keys() | setup.markets.keys()) - setup.members.keys()
    if measure == "cancel-all" and len(words) == 1 and words[0] in places:
        return venue.operate("purge", words[0])
    scope, member, name = _whom(venue, words)
    if measure == "cut-off":
        if scope is Scope.PARTY:
            raise Refusal(Reason.INVALID, "a party has no connection; use kill or ban")
        venue.check_not_own(name)
    answer = venue.operate(measure, scope.value, member, name)
    for session in venue.acceptor.sessions.values():
        if venue.is_cut_off(session):
            venue.acceptor.disconnect(session, "NOT_PERMITTED: cut off by the operator")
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
    venue: Controls,
    name: str,
    side: Side,
    quantity: int,
    symbol: str,
    price: Price | None,
    *words: str,
) -> str:
    """D6"""
    engine = venue.engine
    session, member = _owner(venue, name)
    client_id = f"operator-{engine.unique_id()}"
    venue.orders.ids.claim(session, client_id, resent=False)
    ticket = Ticket(session, member, client_id, symbol, side, quantity, price, **_terms(words))
    venue.apply(Enter(engine.now, ticket))
    number = engine.venue.floor.last_order_id
    venue.orders.ids.add(session, client_id, number, refused=False)
    return _tell(venue, member, f"order {number} is entered for {member}, as {client_id}")


@COMMANDS.command(
    "amend ORDER QUANTITY [PRICE]",
    "Change an order's total quantity and its price, for its member",
    order=order_id,
    quantity=_quantity,
    price=parse_price,
)
def amend(venue: Controls, number: int, quantity: int, price: Price | None = None) -> str:
    """D6: the order keeps its ClOrdID, so the member's next request still finds it."""
    ticket = replace(open_order(venue.engine.venue.floor, number).ticket, quantity=quantity)
    if price is not None:
        ticket = replace(ticket, price=price, yield_=None)
    venue.apply(Amend(venue.engine.now, number, ticket))
    return _tell(venue, ticket.member, f"order {number} is amended for {ticket.member}")


def _owner(venue: Controls, name: str) -> tuple[str, str]:
    """The session that will own the order, and its member. A member's first trader stands in."""
    session = venue.acceptor.sessions.get(name)
    if session is not None and session.settings.role is Role.TRADER:
        return name, session.settings.member
    venue.engine.venue.floor.credit_line(name)
    return next((each.name for each in venue.audience.traders[name]), ""), name


def _terms(words: tuple[str, ...]) -> dict[str, Any]:
    terms = {}
    for key, value in read_assignments(words).items():
        if key not in _TERMS:
            raise Refusal(Reason.INVALID, f"{key}: unknown key{suggestion(key, _TERMS)}")
        try:
            terms[key] = _TERMS[key](values.text(value))
        except ValueError as error:
            raise Refusal(Reason.INVALID, f"{key}: {error}") from None
    return terms


def _tell(venue: Controls, member: str, answer: str) -> str:
    venue.operate("notify", member, f"by the operator: {answer}")
    return answer
