"""Checking a hash, and the bundled venue's passwords, which anyone can read."""

import re
from functools import cache, lru_cache
from secrets import token_hex

from gateway.resources import BUNDLED_VENUE
from gateway.venue.toml import read_toml


@cache
def published_passwords() -> frozenset[str]:
    return frozenset(each["password"] for each in read_toml(BUNDLED_VENUE)["sessions"].values())


@lru_cache(65_536)
def hides_published(hashed: str) -> bool:
    """Slow the first time for each hash."""
    return any(hash_matches(hashed, each.encode()) for each in published_passwords())


def hash_matches(hashed: str, offered: bytes) -> bool:
    from argon2 import PasswordHasher, exceptions

    try:
        return PasswordHasher().verify(hashed, offered)
    except (exceptions.Argon2Error, ValueError):
        return False


def starter_venue() -> str:
    """The bundled venue file, with passwords of its own."""
    text = BUNDLED_VENUE.read_text(encoding="utf-8")
    return re.sub(r'(?m)^password = "[^"]*"', lambda _: f'password = "{token_hex(12)}"', text)
