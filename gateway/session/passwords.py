"""Comparing and hashing passwords."""

import hmac

from gateway.codec import tags
from gateway.codec.message import Message
from gateway.codec.wire import to_bytes
from gateway.session.settings import SessionSettings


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


def hash_matches(hashed: str, offered: bytes) -> bool:
    from argon2 import PasswordHasher, exceptions

    try:
        return PasswordHasher().verify(hashed, offered)
    except (exceptions.Argon2Error, ValueError):
        return False
