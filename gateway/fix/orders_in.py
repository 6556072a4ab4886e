"""Reads order messages into the exchange's terms. Every version reads the same way."""

from collections.abc import Callable, Mapping
from typing import Final, TypeVar

from exchange.orders import BUY, SELL, Ticket, Validity
from exchange.refusal import Reason, Refusal
from exchange.setup.model import Setup
from exchange.units import parse_price, parse_quantity
from gateway.fix import limits, tags
from gateway.fix.glossary import field_label
from gateway.fix.labels import ROUTING, read_parties, reversed_route
from gateway.fix.message import Message
from gateway.venue.sessions import SessionSettings

T = TypeVar("T")

_SIDES: Final = {"1": (BUY, False), "2": (SELL, False), "5": (SELL, True)}  # side, short
_LIMIT: Final = "2"
_IS_PRICED: Final = {"1": False, _LIMIT: True}
VALIDITIES: Final = {"0": Validity.DAY, "3": Validity.IOC, "4": Validity.FOK}
_ISIN: Final = "4"
_EXCHANGE_SYMBOL: Final = "8"
_NO_SYMBOL: Final = "[N/A]"

# To ignore one of these would trade the order on terms that the member did not ask for.
_NOT_OFFERED: Final = frozenset({tags.STOP_PX, tags.MIN_QTY, tags.MAX_FLOOR})
_RARE: Final = _NOT_OFFERED | ROUTING | {tags.PARTY_ID}
_KEPT: Final = ROUTING | {
    tags.CL_ORD_ID,
    tags.ORIG_CL_ORD_ID,
    tags.ORDER_ID,
    tags.ACCOUNT,
    tags.SYMBOL,
    tags.SECURITY_ID,
    tags.PRICE,
    tags.ORDER_QTY,
    tags.PARTY_ID,
    tags.PARTY_SUB_ID,
    tags.USER_REQUEST_ID,
}


def read_ticket(
    message: Message, sender: SessionSettings, setup: Setup, before: Ticket | None = None
) -> Ticket:
    """A new order, or with `before` a replace, which keeps what it does not mention."""
    side, short = _SIDES.get(message[tags.SIDE]) or _choice(message, tags.SIDE, _SIDES)
    price = None
    if message[tags.ORD_TYPE] == _LIMIT or _choice(message, tags.ORD_TYPE, _IS_PRICED):
        price = _number(message, tags.PRICE, parse_price, Reason.TICK)
    if tags.TIME_IN_FORCE in message:
        validity = _choice(message, tags.TIME_IN_FORCE, VALIDITIES)
    else:
        validity = before.validity if before else Validity.DAY
    plain = _RARE.isdisjoint(message)
    for tag in () if plain else _NOT_OFFERED:
        if message.get(tag, "").strip("0."):
            raise Refusal(Reason.UNSUPPORTED, f"{field_label(tag)} is not offered")
    return Ticket(
        sender.name,
        sender.member,
        message[tags.CL_ORD_ID],
        read_symbol(message, setup, before.symbol if before else ""),
        side,
        _number(message, tags.ORDER_QTY, parse_quantity, Reason.QUANTITY),
        price,
        validity,
        message.get(tags.ACCOUNT) or (before.account if before else ""),
        short,
        (() if plain else read_parties(message)) or (before.parties if before else ()),
        () if plain else reversed_route(message),
    )


def read_symbol(message: Mapping[str, str], setup: Setup, default: str = "") -> str:
    """By Symbol, or by SecurityID with its source. Given both, they must not disagree."""
    symbol = message.get(tags.SYMBOL, _NO_SYMBOL)
    if (security := message.get(tags.SECURITY_ID)) is not None:
        source = message.get(tags.SECURITY_ID_SOURCE)
        found = {_ISIN: setup.by_isin.get(security), _EXCHANGE_SYMBOL: security}.get(source or "")
        if found is not None and found in setup.instruments:
            if symbol != found and symbol in setup.instruments:
                raise Refusal(Reason.INVALID, f"SecurityID {security} is {found}, not {symbol}")
            return found
        if symbol == _NO_SYMBOL:
            facts = f"no instrument has SecurityID {security} from source {source} (4 or 8)"
            raise Refusal(Reason.UNKNOWN_SYMBOL, facts)
    if symbol != _NO_SYMBOL:
        return symbol
    if not default:
        raise Refusal(Reason.UNKNOWN_SYMBOL, "give Symbol (55), or SecurityID (48) with 22")
    return default


def check_lengths(message: Message) -> None:
    """Free text may be longer, as the venue does not keep it with the order."""
    for tag, value in message.pairs:
        if "\0" in value and (tag in _KEPT or tag == tags.TEXT):  # SQLite would cut it short
            raise Refusal(Reason.INVALID, f"{field_label(tag)} holds a NUL character")
        if len(value) > limits.FIELD_CHARACTERS and tag in _KEPT:
            facts = f"{field_label(tag)} is longer than {limits.FIELD_CHARACTERS} characters"
            raise Refusal(Reason.INVALID, facts)


def _choice(message: Message, tag: str, choices: Mapping[str, T]) -> T:
    if (choice := choices.get(message[tag])) is None:
        facts = f"{field_label(tag)} is {message[tag]}; use {', '.join(choices)}"
        raise Refusal(Reason.UNSUPPORTED, facts)
    return choice


def _number(message: Message, tag: str, parse: Callable[[str], int], reason: Reason) -> int:
    try:
        return parse(message[tag])
    except ValueError as error:
        raise Refusal(reason, f"{field_label(tag)}: {error}") from None
