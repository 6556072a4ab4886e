"""Reads order messages into the exchange's terms. Every version reads the same way."""

from collections.abc import Mapping
from typing import Final, TypeVar

from msgspec.structs import replace

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import parse_price, parse_quantity
from exchange.model.orders import BUY, SELL, OrderRequest, TimeInForce
from exchange.refdata.setup import Setup
from gateway.codec import limits, tags
from gateway.codec.glossary import field_label, glossary
from gateway.codec.message import Message
from gateway.codec.routing import ROUTING, reversed_route
from gateway.messages.field_values import read_number
from gateway.messages.order_terms import TERM_TAGS, TEXT_TAGS, read_terms
from gateway.messages.parties import read_parties
from gateway.session.settings import SessionSettings

T = TypeVar("T")

_SIDES: Final = {"1": (BUY, False), "2": (SELL, False), "5": (SELL, True)}  # side, short
# Whether it has a price, whether it is a stop, and the time in force that it implies.
_TYPES: Final = {
    "1": (False, False, None),
    "2": (True, False, None),
    "3": (False, True, None),
    "4": (True, True, None),
    "5": (False, False, TimeInForce.AT_CLOSE),
    "B": (True, False, TimeInForce.AT_CLOSE),
}
TIMES_IN_FORCE: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.GTC,
    "2": TimeInForce.AT_OPEN,
    "3": TimeInForce.IOC,
    "4": TimeInForce.FOK,
    "5": TimeInForce.PERIOD,
    "6": TimeInForce.GTD,
    "7": TimeInForce.AT_CLOSE,
}
# Quicker to read than through their classes.
_GTD: Final = TimeInForce.GTD
_QUANTITY: Final = Reason.QUANTITY
_TICK: Final = Reason.TICK

_ISIN: Final = "4"
_EXCHANGE_SYMBOL: Final = "8"
_NO_SYMBOL: Final = "[N/A]"

_RARE: Final = ROUTING | TERM_TAGS | {tags.PARTY_ID}
_KEPT: Final = (
    ROUTING
    | TEXT_TAGS
    | {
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
)


def read_order_request(
    message: Message, sender: SessionSettings, setup: Setup, before: OrderRequest | None = None
) -> OrderRequest:
    """A new order, or with `before` a replace, which keeps what it does not mention."""
    side, short = _SIDES.get(message[tags.SIDE]) or _choice(message, tags.SIDE, _SIDES)
    priced, stop, time_in_force = _TYPES.get(message[tags.ORD_TYPE]) or _choice(
        message, tags.ORD_TYPE, _TYPES
    )
    if time_in_force is None:
        if code := message.get(tags.TIME_IN_FORCE):
            time_in_force = TIMES_IN_FORCE.get(code) or _choice(
                message, tags.TIME_IN_FORCE, TIMES_IN_FORCE
            )
        elif before is not None:
            time_in_force = before.time_in_force
    by_yield = priced and tags.PRICE not in message and tags.YIELD in message
    request = OrderRequest(
        sender.name,
        sender.member,
        message[tags.CL_ORD_ID],
        read_symbol(message, setup, before.symbol if before else ""),
        side,
        read_number(message, tags.ORDER_QTY, parse_quantity, _QUANTITY),
        read_number(message, tags.PRICE, parse_price, _TICK) if priced and not by_yield else None,
        time_in_force,
        message.get(tags.ACCOUNT) or (before.account if before else ""),
        short,
    )
    if before is None and not stop and _RARE.isdisjoint(message):
        return request
    parties = read_parties(message) or (before.parties if before else ())
    return replace(
        request,
        parties=parties,
        party_ids=tuple(value for tag, value in parties if tag == tags.PARTY_ID),
        route=reversed_route(message),
        **read_terms(message, before, limit=priced, stop=stop, dated=time_in_force is _GTD),
    )


def read_symbol(message: dict[str, str], setup: Setup, default: str = "") -> str:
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
        if len(value) > limits.FIELD_CHARACTERS and (tag in _KEPT or tag in glossary().numeric):
            facts = f"{field_label(tag)} is longer than {limits.FIELD_CHARACTERS} characters"
            raise Refusal(Reason.INVALID, facts)


def _choice(message: Message, tag: str, choices: Mapping[str, T]) -> T:
    if (choice := choices.get(message[tag])) is None:
        facts = f"{field_label(tag)} is {message[tag]}; use {', '.join(choices)}"
        raise Refusal(Reason.UNSUPPORTED, facts)
    return choice
