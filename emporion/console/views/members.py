"""Who is connected, how much credit each member uses, and what has been refused."""

from collections.abc import Mapping
from typing import Final

from emporion.console.source import Source
from emporion.console.views.market import clock, milliseconds
from exchange.base.units import show_money
from exchange.trading.engine import MatchingEngine
from exchange.trading.orders.access import Scope, key
from exchange.trading.risk.credit import risk_in_cents

_MOST_REFUSALS: Final = 50


def members(source: Source, params: Mapping[str, str]) -> dict[str, object]:
    matcher = source.venue.matcher
    return {
        "clock": clock(source, params),
        "sessions": [each._asdict() for each in source.sessions()],
        "credit": [_credit(matcher, name) for name in matcher.credit],
        "refusals": [
            each._asdict() | {"time": milliseconds(each.time)}
            for each in reversed(source.refusals()[-_MOST_REFUSALS:])
        ],
    }


def _credit(matcher: MatchingEngine, name: str) -> dict[str, object]:
    line = matcher.credit[name]
    return {
        "name": name,
        "is_member": name in matcher.setup.members,  # or else a line of a clearing sub-account
        "used": show_money(risk_in_cents(line.risk)),
        "limit": None if line.limit is None else show_money(line.limit),
        "orders": len(matcher.orders_of.get(name, ())),
        "barred": matcher.barred.get(key(Scope.MEMBER, name)),
        "blocked": bool(line.blocked),
    }
