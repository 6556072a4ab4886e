"""A session's stored FIX messages, in the order in which the venue read and sent them."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Final, NamedTuple

from emporion.errors import BadInput
from emporion.store.records import Records
from exchange.base.settings import suggestion
from gateway.codec import tags
from gateway.codec.glossary import glossary, show_value
from gateway.codec.message import Garbled, Message, parse
from gateway.codec.wire import SOH, frames_in, printable, to_text
from gateway.stored import Direction

_NO_ORDER: Final = "NONE"
_CL_ORD_IDS: Final = (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.BUSINESS_REJECT_REF_ID)
_UNSHOWN: Final = frozenset(
    {tags.BEGIN_STRING, tags.BODY_LENGTH, tags.CHECK_SUM, tags.SENDING_TIME, tags.MSG_TYPE}
    | {tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, tags.MSG_SEQ_NUM}
)


class Logged(NamedTuple):
    direction: Direction  # as the venue sees it
    message: Message

    @property
    def time(self) -> datetime | None:
        """Its SendingTime, which is by the member's clock in a message that came in."""
        try:
            text = self.message.get(tags.SENDING_TIME, "")
            return datetime.fromisoformat(text).replace(tzinfo=UTC)
        except ValueError:
            return None

    @property
    def raw(self) -> str:
        return printable(to_text(self.message.frame).replace(SOH, "|"))

    def __str__(self) -> str:
        message, names = self.message, glossary().names
        kind = message.get(tags.MSG_TYPE, "")
        name = glossary().meanings[tags.MSG_TYPE].get(kind, f"35={kind}")
        time, number = message.get(tags.SENDING_TIME, "-"), message.get(tags.MSG_SEQ_NUM, "-")
        shown = (
            f"{names.get(tag, tag)}={show_value(tag, value)}"
            for tag, value in message.pairs
            if tag not in _UNSHOWN
        )
        return " ".join([printable(f"{time} {self.direction:3} {number:>4} {name}"), *shown])


def find_messages(
    records: Records,
    session: str,
    *,
    order: str | None = None,
    kinds: Collection[str] = (),
    since: datetime | None = None,
    until: datetime | None = None,
) -> Iterator[Logged]:
    """`order` is any ClOrdID that the order has had, or else its OrderID. `kinds` are MsgTypes."""
    if session not in (known := records.session_numbers()):
        hint = suggestion(session, known) or f"; it has {', '.join(known) or 'none'}"
        raise BadInput(f"{records.path}: there are no messages of a session {session}{hint}")
    chain = None if order is None else _chain(records, session, order)
    for each in _stored(records, session):
        if kinds and each.message.get(tags.MSG_TYPE) not in kinds:
            continue
        if chain is not None and chain.isdisjoint(_names(each.message)):
            continue
        if since or until:
            time = each.time
            if time is None or (since and time < since) or (until and time > until):
                continue
        yield each


def _stored(records: Records, session: str) -> Iterator[Logged]:
    query = "SELECT direction, frames FROM traffic WHERE session = ? ORDER BY rowid"
    for direction, frames in records.database.conn.execute(query, (session,)):
        for frame in frames_in(frames):
            with suppress(Garbled):
                yield Logged(Direction(direction), parse(frame))


def _names(message: Message) -> set[tuple[str, str]]:
    names = {(tags.CL_ORD_ID, message[tag]) for tag in _CL_ORD_IDS if tag in message}
    if (order_id := message.get(tags.ORDER_ID, _NO_ORDER)) != _NO_ORDER:
        names.add((tags.ORDER_ID, order_id))
    return names


def _chain(records: Records, session: str, order: str) -> set[tuple[str, str]]:
    """Every name that shares a message with the order's, however many steps away."""
    chains: dict[tuple[str, str], set[tuple[str, str]]] = {}
    for each in _stored(records, session):
        names = _names(each.message)
        known = sorted((chains.get(name, {name}) for name in names), key=len)
        for smaller in known:
            if smaller is not known[-1]:
                known[-1] |= smaller
                names |= smaller
        chains.update((name, known[-1]) for name in names)
    return chains.get((tags.CL_ORD_ID, order)) or chains.get((tags.ORDER_ID, order), set())
