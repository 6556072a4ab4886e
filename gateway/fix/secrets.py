"""Passwords: checking them, and keeping them out of everything that is stored."""

import hmac
from collections.abc import Callable
from typing import Final

from gateway.fix import tags
from gateway.fix.codes import MsgType
from gateway.fix.message import Message
from gateway.fix.wire import fields, seal, to_bytes
from gateway.venue.passwords import hash_matches
from gateway.venue.sessions import SessionSettings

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


def offered_password(logon: Message) -> bytes:
    return to_bytes(logon.get(tags.PASSWORD) or logon.get(tags.RAW_DATA) or "")


def matches(settings: SessionSettings, offered: bytes) -> bool:
    """Slow on purpose for a hashed password, so call it off the trading thread."""
    if settings.password_hash:
        return hash_matches(settings.password_hash, offered)
    if not settings.has_password:
        return True
    expected = settings.plain_password.encode()
    return bool(expected) and hmac.compare_digest(expected, offered)


def hash_password(password: str) -> str:
    from argon2 import PasswordHasher

    return PasswordHasher().hash(password)


def holds_secret(message: Message) -> bool:
    return not _SECRET.isdisjoint(message)


def masked(message: Message, censor: Callable[[str], str]) -> bytes:
    """The frame as it may be stored. `censor` masks a command line."""
    is_command = message.get(tags.MSG_TYPE) == MsgType.COMMAND
    if not (is_command or holds_secret(message)):
        return message.frame
    pairs = [
        (tag, MASK if tag in _SECRET else len(MASK) if tag in _LENGTHS else value)
        for tag, value in message.pairs[2:-1]
    ]
    if is_command:
        pairs = [(tag, censor(str(value)) if tag == tags.TEXT else value) for tag, value in pairs]
    if pairs == message.pairs[2:-1]:
        return message.frame
    return seal(to_bytes(message[tags.BEGIN_STRING]), to_bytes(fields(*pairs)))
