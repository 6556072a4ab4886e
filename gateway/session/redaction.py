"""Keeps passwords out of the FIX messages that are stored."""

from collections.abc import Callable
from typing import Final

from gateway.codec import tags
from gateway.codec.codes import MsgType
from gateway.codec.message import Message
from gateway.codec.wire import encode_frame, fields, to_bytes

_SECRET: Final = frozenset(
    {
        tags.PASSWORD,
        tags.NEW_PASSWORD,
        tags.RAW_DATA,
        tags.SECURE_DATA,
        tags.ENCRYPTED_PASSWORD,
        tags.ENCRYPTED_NEW_PASSWORD,
    }
)
_LENGTHS: Final = frozenset(
    {
        tags.RAW_DATA_LENGTH,
        tags.SECURE_DATA_LEN,
        tags.ENCRYPTED_PASSWORD_LEN,
        tags.ENCRYPTED_NEW_PASSWORD_LEN,
    }
)
MASK: Final = "***"


def holds_secret(message: Message) -> bool:
    return not _SECRET.isdisjoint(message)


def masked(message: Message, redact: Callable[[str], str]) -> bytes:
    """The frame as it may be stored. `redact` masks a command line."""
    is_command = message.get(tags.MSG_TYPE) == MsgType.COMMAND
    if not (is_command or holds_secret(message)):
        return message.frame
    pairs = [
        (tag, MASK if tag in _SECRET else len(MASK) if tag in _LENGTHS else value)
        for tag, value in message.pairs[2:-1]
    ]
    if is_command:
        pairs = [(tag, redact(str(value)) if tag == tags.TEXT else value) for tag, value in pairs]
    if pairs == message.pairs[2:-1]:
        return message.frame
    return encode_frame(to_bytes(message[tags.BEGIN_STRING]), to_bytes(fields(*pairs)))
