"""Changes to a setup document. Each returns a new document."""

from collections.abc import Mapping
from typing import Any

from exchange.base.settings import Table

_ENTRY_DEPTH = 3  # section, entry, key: below that a value such as a schedule changes whole


def with_settings(document: Table, section: str, name: str, settings: Table) -> dict[str, Any]:
    entries = document.get(section, {})
    return {**document, section: {**entries, name: {**entries.get(name, {}), **settings}}}


def carry_over(old: Table, new: Table, live: Table, depth: int = _ENTRY_DEPTH) -> dict[str, Any]:
    """Apply to `live` what changed between two readings of the venue file.

    A value that an operator set in the running venue is kept, until the file changes that key.
    """
    merged = {key: value for key, value in live.items() if key in new or key not in old}
    for key, value in new.items():
        if key in old and old[key] == value:
            continue
        if depth > 1 and isinstance(value, Mapping) and isinstance(live.get(key), Mapping):
            merged[key] = carry_over(old.get(key, {}), value, live[key], depth - 1)
        else:
            merged[key] = value
    return merged
