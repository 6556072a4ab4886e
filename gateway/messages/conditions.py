"""The fields of an order beyond a plain limit or market order, read and spelt."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime
from typing import Any, Final

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Time, parse_price, parse_quantity, show_price, to_time
from exchange.model.orders import Order, OrderRequest, Placement
from gateway.codec import tags
from gateway.codec.glossary import field_label
from gateway.codec.message import Message
from gateway.codec.versions import FIX42, FIX50SP2, Version
from gateway.codec.wire import fields, timestamp

_SUSPEND: Final = "S"
_HEDGES: Final = {"0": True, "1": False}
# To ignore one of these would trade the order on terms that the member did not ask for.
_NOT_OFFERED: Final = {"G": "all or none", "6": "participate, do not initiate"}
_TIMESTAMP: Final = re.compile(r"([0-9]{8}-[0-9:]{8})(?:\.([0-9]{1,12}))?")


def read_number(message: Message, tag: str, parse: Callable[[str], int], reason: Reason) -> int:
    try:
        return parse(message[tag])
    except ValueError as error:
        raise Refusal(reason, f"{field_label(tag)}: {error}") from None


def read_date(message: Message, tag: str) -> date:
    try:
        return date.fromisoformat(message[tag])
    except ValueError:
        raise Refusal(Reason.INVALID, f"{field_label(tag)} is not a date, YYYYMMDD") from None


def read_time(message: Message, tag: str) -> Time:
    try:
        if (match := _TIMESTAMP.fullmatch(message[tag])) is None:
            raise ValueError
        moment = datetime.strptime(match[1], "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC)
    except ValueError:
        facts = f"{field_label(tag)} is not a UTC time, YYYYMMDD-HH:MM:SS"
        raise Refusal(Reason.INVALID, facts) from None
    return to_time(moment) + int((match[2] or "").ljust(6, "0")[:6])


def read_conditions(
    message: Message, before: OrderRequest | None, *, stop: bool, dated: bool
) -> dict[str, Any]:
    """Fields of a Ticket. A replace keeps what it leaves out, but must repeat ExecInst."""
    found: dict[str, Any] = {}
    if before is not None:
        kept = ["stop_price", "stop_symbol", "display_quantity", "minimum", "hedge"]
        if dated and not {tags.EXPIRE_DATE, tags.EXPIRE_TIME} & message.keys():
            kept += ["expire_date", "expire_time"]
        found = {name: getattr(before, name) for name in kept}
    has_stop_price = bool(message.get(tags.STOP_PX, "").strip("0."))  # terminals send 0 for none
    if (stop and (before is None or tags.STOP_PX in message)) or (before and has_stop_price):
        found["stop_price"] = read_number(message, tags.STOP_PX, parse_price, Reason.TICK)
    elif stop and found["stop_price"] is None:
        raise Refusal(Reason.INVALID, "a replace cannot make a stop order")
    elif has_stop_price:
        raise Refusal(Reason.INVALID, "StopPx (99) needs OrdType (40) 3 or 4")
    if stop and tags.TRIGGER_SYMBOL in message:
        found["stop_symbol"] = message[tags.TRIGGER_SYMBOL]
    for tag in (tags.DISPLAY_QTY, tags.MAX_FLOOR):
        if tag in message:  # terminals send 0 for "show it all"
            found["display_quantity"] = (
                read_number(message, tag, parse_quantity, Reason.QUANTITY) or None
            )
    if tags.MIN_QTY in message:
        found["minimum"] = read_number(message, tags.MIN_QTY, parse_quantity, Reason.QUANTITY)
    if dated and tags.EXPIRE_TIME in message:
        found["expire_time"] = read_time(message, tags.EXPIRE_TIME)
    elif dated and tags.EXPIRE_DATE in message:
        found["expire_date"] = read_date(message, tags.EXPIRE_DATE)
    if tags.COVERED_OR_UNCOVERED in message:
        found["hedge"] = _read_hedge(message, before)
    instructions = message.get(tags.EXEC_INST, "").split()
    for code in instructions:
        if code in _NOT_OFFERED:
            facts = f"ExecInst (18) {code}, {_NOT_OFFERED[code]}, is not offered"
            raise Refusal(Reason.UNSUPPORTED, facts)
    return found | {"inactive": _SUSPEND in instructions}


def _read_hedge(message: Message, before: OrderRequest | None) -> bool:
    """D28"""
    label = field_label(tags.COVERED_OR_UNCOVERED)
    if (hedge := _HEDGES.get(message[tags.COVERED_OR_UNCOVERED])) is None:
        raise Refusal(Reason.INVALID, f"{label} is 0 for a hedge, or else 1")
    if before is not None and hedge != before.hedge:
        raise Refusal(Reason.INVALID, f"a replace cannot change {label}")
    return hedge


def encode_conditions(order: Order, version: Version) -> str:
    request = order.request
    # No report follows when a fired stop joins the book, so it counts as working already.
    on_its_way = order.fired and order.placement is Placement.HELD
    working = "Y" if order.placement is Placement.WORKING or on_its_way else "N"
    return fields(
        (tags.STOP_PX, None if request.stop_price is None else show_price(request.stop_price)),
        (tags.TRIGGER_SYMBOL, request.stop_symbol if version is FIX50SP2 else None),
        (tags.MAX_FLOOR, request.display_quantity),
        (tags.MIN_QTY, request.minimum or None),
        (
            tags.EXPIRE_DATE,
            request.expire_date and request.expire_date.isoformat().replace("-", ""),
        ),
        (tags.EXPIRE_TIME, request.expire_time and timestamp(request.expire_time)),
        (tags.EXEC_INST, _SUSPEND if request.inactive else None),
        (
            tags.YIELD,
            None if request.yield_ is None or version is FIX42 else show_price(request.yield_),
        ),
        (tags.WORKING_INDICATOR, working if order.leaves and version is not FIX42 else None),
    )
