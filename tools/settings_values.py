"""Shows the value of a setting as a venue file would give it."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import MISSING
from datetime import time
from typing import Any

from exchange.base.settings import Key
from exchange.base.ticks import TickGrid
from exchange.base.units import HOUR, MINUTE, SECOND, show_money, show_price, show_scaled
from exchange.refdata.schedule import Schedule


def show_default(key: Key) -> str:
    """A price, an amount and a duration are all integers in code, so each form is tried in turn.

    The form that is shown is one that the key's own reader turns back into the default.
    """
    if key.default is MISSING:
        return "Required"
    if key.unset:
        return key.unset
    for written in _forms(key.default):
        with suppress(ValueError):
            if key.read(written) == key.default:
                return f"`{as_toml(written)}`"
    if key.default in (None, "", (), frozenset()):
        return "Not set"
    raise ValueError(f"{key.means}: the default {key.default!r} has no written form; give `unset`")


def _forms(value: Any) -> Iterator[Any]:
    match value:
        case None:
            yield from ("none", "any", "all")
        case bool():
            yield value
        case int():
            yield from (value, show_money(value), show_price(value), f"{show_scaled(value, 4, 0)}%")
            for unit, span in (("h", HOUR), ("m", MINUTE), ("s", SECOND)):
                yield f"{value // span}{unit}"
        case time():
            yield f"{value:%H:%M}"
        case TickGrid():
            yield show_price(value.ticks[0])
        case Schedule():
            yield from ("manual", "open")
        case _ if value and type(value) is tuple:
            yield [next(_forms(item)) for item in value]
        case _ if value:
            yield str(value)


def as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        names = (key if key[0].isalpha() else json.dumps(key) for key in value)
        pairs = map(" = ".join, zip(names, map(as_toml, value.values()), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value)
