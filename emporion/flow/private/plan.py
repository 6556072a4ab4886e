"""A private venue's file: a user's file or the bundled one, with settings laid over it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final

from emporion.config.tls import FILE_KEYS, located
from emporion.config.toml import parse_toml, read_toml, with_full_paths
from emporion.config.venue_file import VenueFile, read_venue
from emporion.resources import BUNDLED_VENUE
from exchange.base.settings import Table

# The bundled venue, made repeatable.
_FOR_TESTS: Final = """
venue = { clock = "manual", start = 2027-03-04T10:00:00, seed = 1, sync = false }
markets.EQ.random_end = "0s"
"""


def overlaid(base: Table, changes: Table) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = overlaid(base[key], value) if nested else value
    return merged


def plan_venue(path: Path | None, settings: Table) -> tuple[VenueFile, dict[str, Any]]:
    """The checked venue, and the content of its file with full paths. Raises BadInput."""
    base = read_toml(path) if path else overlaid(read_toml(BUNDLED_VENUE), parse_toml(_FOR_TESTS))
    if isinstance(table := base.get("venue"), Mapping):  # that port is the real venue's
        base = {**base, "venue": {key: table[key] for key in table if key != "console"}}
    written = overlaid(overlaid({"venue": {"faults": True}}, base), settings)
    file = read_venue(path or BUNDLED_VENUE, written)
    written = with_full_paths(written, file.path)
    for name, session in file.sessions.items():
        if session.dictionary:  # now a full path, which holds wherever the copy is written
            written = overlaid(written, {"sessions": {name: {"dictionary": session.dictionary}}})
        if session.client_certificate:
            own = {"client_certificate": str(located(file, session.client_certificate))}
            written = overlaid(written, {"sessions": {name: own}})
    for key in FILE_KEYS:
        if name := getattr(file.server, key):
            written = overlaid(written, {"venue": {key: str(located(file, name))}})
    return file, written
