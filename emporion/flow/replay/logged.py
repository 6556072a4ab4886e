"""The clients' order messages in a FIX log."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Final

from emporion.errors import BadInput
from emporion.files.fix_log import read_fix_log
from emporion.flow.replay.flow import Flow, Instruction
from exchange.base.units import parse_price, parse_quantity
from gateway.codec import tags
from gateway.codec.codes import MsgType
from gateway.codec.glossary import field_label
from gateway.codec.message import DATA_AFTER, Message
from gateway.codec.routing import ROUTING
from gateway.codec.wire import SOH

_TERMS: Final = (tags.CL_ORD_ID, tags.SIDE, tags.ORDER_QTY, tags.ORD_TYPE)
_NEEDS: Final = {
    MsgType.NEW_ORDER: _TERMS,
    MsgType.REPLACE: (*_TERMS, tags.ORIG_CL_ORD_ID),
    MsgType.CANCEL: (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID),
}
_NUMBERS: Final = {tags.ORDER_QTY: parse_quantity, tags.PRICE: parse_price}
# These belong to the session and the venue that were logged.
_LEFT_BEHIND: Final = frozenset(
    {tags.BEGIN_STRING, tags.BODY_LENGTH, tags.MSG_TYPE, tags.CHECK_SUM, tags.MSG_SEQ_NUM}
    | {tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, tags.SENDING_TIME, tags.ORIG_SENDING_TIME}
    | {tags.POSS_DUP_FLAG, tags.POSS_RESEND, tags.ORDER_ID, *DATA_AFTER, *DATA_AFTER.values()}
)


def read_logged(path: Path, encoding: str | None) -> Flow:
    instructions, skipped = [], 0
    seen: set[tuple[str, str]] = set()
    cl_ord_ids: dict[str, str] = {}  # the latest, by OrderID
    for line, message in read_fix_log(path, encoding):
        kind, sender = message[tags.MSG_TYPE], message.get(tags.SENDER_COMP_ID, "trader")
        cl_ord_id, order_id = message.get(tags.CL_ORD_ID, ""), message.get(tags.ORDER_ID, "")
        if kind == MsgType.EXECUTION_REPORT and order_id:
            cl_ord_ids[order_id] = cl_ord_id
        if kind not in _NEEDS or (message.possibly_sent_before and (sender, cl_ord_id) in seen):
            skipped += 1
            continue
        seen.add((sender, cl_ord_id))
        pairs = [pair for pair in message.pairs if pair[0] not in _LEFT_BEHIND]
        if tags.ORIG_CL_ORD_ID not in message and order_id in cl_ord_ids:
            pairs.append((tags.ORIG_CL_ORD_ID, cl_ord_ids[order_id]))
        pairs.sort(key=lambda pair: pair[0] not in ROUTING)
        try:
            _check(kind, dict(pairs))
            instructions.append(Instruction(line, _seconds(message), sender, kind, pairs))
        except ValueError as error:
            raise BadInput(f"{path}:{line}: {error}") from None
    note = f"skipped {skipped:,} messages that are resent, or are not orders, replaces or cancels"
    return Flow(instructions, [note] if skipped else [])


def _check(kind: str, fields: dict[str, str]) -> None:
    for tag in _NEEDS[kind]:
        if not fields.get(tag):
            raise ValueError(f"{field_label(tag)} is required")
    for tag, value in fields.items():
        try:
            if SOH in value:
                raise ValueError("it holds the SOH character")
            _NUMBERS.get(tag, str)(value)
        except ValueError as error:
            raise ValueError(f"{field_label(tag)}: {error}") from None


def _seconds(message: Message) -> float | None:
    if (text := message.get(tags.SENDING_TIME)) is None:
        return None
    try:
        return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()
    except ValueError:
        raise ValueError(f"{field_label(tags.SENDING_TIME)}: {text!r} is not a time") from None
