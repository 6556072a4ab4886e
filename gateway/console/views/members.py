"""Who is connected, how much credit each member uses, and what has been refused."""

from collections.abc import Mapping
from typing import Final

from exchange.risk.credit import risk_in_cents
from exchange.trading.access import Scope, key
from exchange.trading.floor import Floor
from exchange.units import show_money
from gateway.console.source import Source
from gateway.console.views.market import clock, milliseconds

_MOST_REFUSALS: Final = 50


def members(source: Source, params: Mapping[str, str]) -> dict[str, object]:
    floor = source.venue.floor
    return {
        "clock": clock(source, params),
        "sessions": [each._asdict() for each in source.sessions()],
        "credit": [_credit(floor, name) for name in floor.credit],
        "refusals": [
            each._asdict() | {"time": milliseconds(each.time)}
            for each in reversed(source.refusals()[-_MOST_REFUSALS:])
        ],
    }


def _credit(floor: Floor, name: str) -> dict[str, object]:
    line = floor.credit[name]
    return {
        "name": name,
        "is_member": name in floor.setup.members,  # or else a line of a clearing sub-account
        "used": show_money(risk_in_cents(line.risk)),
        "limit": None if line.limit is None else show_money(line.limit),
        "orders": len(floor.orders_of.get(name, ())),
        "barred": floor.barred.get(key(Scope.MEMBER, name)),
        "blocked": bool(line.blocked),
    }
