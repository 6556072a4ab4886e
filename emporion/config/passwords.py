"""The bundled venue's passwords, which anyone can read."""

import re
from functools import cache, lru_cache
from secrets import token_hex

from emporion.config.toml import read_toml
from emporion.resources import BUNDLED_VENUE
from gateway.session.passwords import hash_matches


@cache
def published_passwords() -> frozenset[str]:
    return frozenset(each["password"] for each in read_toml(BUNDLED_VENUE)["sessions"].values())


@lru_cache(65_536)
def hides_published(hashed: str) -> bool:
    """Whether this is the hash of a published password. Slow the first time for each hash."""
    return any(hash_matches(hashed, each.encode()) for each in published_passwords())


def starter_venue() -> str:
    """The bundled venue file, with passwords of its own."""
    text = BUNDLED_VENUE.read_text(encoding="utf-8")
    return re.sub(r'(?m)^password = "[^"]*"', lambda _: f'password = "{token_hex(12)}"', text)
