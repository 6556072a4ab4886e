"""Prepares a member's frame for QuickFIX, whose binding takes only well-formed UTF-8 text.

QuickFIX validates a cleaned copy. The venue reads the message from our own parse, so nothing
that the cleaning changed comes back to the member.
"""

from collections.abc import Collection
from pathlib import Path
from typing import Final

from gateway.codec import tags
from gateway.codec.codes import SESSION_TYPES, MsgType
from gateway.codec.dictionary import load_dictionary, our_paths
from gateway.codec.layouts import Layouts
from gateway.codec.message import DATA_AFTER, Garbled, Message, parse, parse_plain
from gateway.codec.versions import FIX50SP2
from gateway.codec.wire import TRAILER_LENGTH, checksum, encode_frame
from gateway.session.redaction import holds_secret
from gateway.session.settings import SessionSettings

_FRAMING: Final = (tags.BEGIN_STRING, tags.BODY_LENGTH, tags.MSG_TYPE)
_NEVER_LEARNT: Final = SESSION_TYPES | {MsgType.COMMAND}  # too rare to be worth it
# FIXT's standard header and trailer fields that we do not use: versions, hops, signatures and XML.
_UNUSED_ENVELOPE: Final = frozenset(
    map(str, (89, 90, 91, 93, 212, 213, 347, 369, 627, 628, 629, 630, 1128, 1129, 1156))
)


class Sanitiser:
    def __init__(self, settings: SessionSettings, accepted: Collection[str]) -> None:
        session_path, business_path = our_paths(settings.fix)
        self._strict = bool(settings.dictionary)
        transport = load_dictionary(session_path)
        business = load_dictionary(Path(settings.dictionary) if self._strict else business_path)
        self._envelope = transport.envelope
        self._fixt = settings.fix is FIX50SP2
        self._data_after = DATA_AFTER | {
            str(int(tag) - 1): tag for tag in business.data_tags - set(DATA_AFTER.values())
        }
        self._data_tags = frozenset(self._data_after.values())
        self.layouts = Layouts()
        self._known = {
            kind: (known | self._envelope) - self._data_tags
            for kind, known in (transport.messages | business.messages).items()
            if kind in accepted or kind in SESSION_TYPES
        }

    def read(self, frame: bytes) -> tuple[Message, str]:
        """For a frame that fits no layout: its message, and QuickFIX's text. Raises Garbled."""
        if (message := parse_plain(frame)) and self._needs_no_cleaning(message):
            if message[tags.MSG_TYPE] not in _NEVER_LEARNT and not holds_secret(message):
                self.layouts.learn(message)
            return message, frame.decode()
        message = parse(frame, self._data_after)
        pairs = message.pairs
        if tuple(tag for tag, _ in pairs[:3]) != _FRAMING or pairs[-1][0] != tags.CHECK_SUM:
            raise Garbled("the header or trailer fields are out of order")
        if f"{checksum(frame[:-TRAILER_LENGTH]):03}" != pairs[-1][1]:
            raise Garbled("the checksum is wrong")
        kind, rest = pairs[2][1], pairs[3:-1]
        # In 5.0 a session's own dictionary covers neither the envelope nor session messages.
        if not self._strict or (self._fixt and kind in SESSION_TYPES):
            kind, rest = self._only_known(kind, rest)
        elif self._fixt:
            rest = self._without_data([pair for pair in rest if pair[0] not in _UNUSED_ENVELOPE])
        else:
            rest = self._without_data(rest)
        content = "".join(f"{tag}={value}\x01" for tag, value in [(tags.MSG_TYPE, kind), *rest])
        return message, encode_frame(pairs[0][1].encode(), content.encode()).decode()

    def _needs_no_cleaning(self, message: Message) -> bool:
        known = self._known.get(message.get(tags.MSG_TYPE, ""))
        return known is not None and known.issuperset(message)

    def _only_known(
        self, kind: str, pairs: list[tuple[str, str]]
    ) -> tuple[str, list[tuple[str, str]]]:
        """Drop what we do not use, so that no standard or private field can get an order refused.

        A type that this session may not send passes as an empty 35=n. It then takes its
        sequence number, and earns a business reject in place of a session one.
        """
        known = self._known.get(kind, self._envelope)
        if kind not in self._known and kind.isalnum():
            kind = MsgType.STAND_IN
        return kind, [pair for pair in pairs if pair[0] in known]

    def _without_data(self, pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """QuickFIX trusts a data field's length and reads past the frame if it lies."""
        return [
            (tag, "X" if tag in self._data_tags else "1" if tag in self._data_after else value)
            for tag, value in pairs
        ]
