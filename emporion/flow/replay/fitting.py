"""Fits a flow to a venue, or makes a venue to fit a flow."""

from collections.abc import Mapping
from math import gcd
from pathlib import Path
from typing import Any

from emporion.config.venue_file import VenueFile
from emporion.errors import BadInput
from emporion.flow.replay.flow import Flow
from exchange.base.settings import suggestion
from exchange.base.units import CENT, UNIT, parse_price, show_price
from gateway.codec import tags
from gateway.session.settings import Role


def assign_sessions(flow: Flow, file: VenueFile, chosen: Mapping[str, str]) -> dict[str, str]:
    """Each sender's session: as chosen, or by its name or its member's, or the next one free."""
    traders = {name: each for name, each in file.sessions.items() if each.role is Role.TRADER}
    senders = flow.senders
    for sender, session in chosen.items():
        if sender not in senders:
            raise BadInput(f"--session: the senders are {', '.join(senders)}, not {sender}")
        if session not in traders:
            hint = suggestion(session, traders)
            raise BadInput(f"{file.path}: there is no trader session {session}{hint}")
    by_name = {each.member.casefold(): name for name, each in reversed(traders.items())}
    by_name |= {name.casefold(): name for name in traders}
    assigned = {s: by_name[s.casefold()] for s in senders if s.casefold() in by_name} | dict(chosen)
    free = [name for name in traders if name not in assigned.values()]
    unassigned = [sender for sender in senders if sender not in assigned]
    if len(unassigned) > len(free):
        advice = "give --session SENDER=SESSION, or use --private"
        raise BadInput(
            f"{file.path}: no trader session is left for {unassigned[len(free)]}; {advice}"
        )
    return assigned | dict(zip(unassigned, free, strict=False))


def listed(flow: Flow, path: Path, file: VenueFile) -> Flow:
    """The flow with its symbols in the venue's letter case."""
    known = file.setup.instruments
    by_case = {symbol.casefold(): symbol for symbol in known}
    instructions = []
    for each in flow.instructions:
        if (symbol := each.get(tags.SYMBOL)) and symbol not in known:
            if as_listed := by_case.get(symbol.casefold()):
                fields = [(t, as_listed if t == tags.SYMBOL else value) for t, value in each.fields]
                each = each._replace(fields=fields)
            elif each.get(tags.SECURITY_ID) is None:
                cause = f"{file.path} does not list {symbol}; give --venue, --symbol or --private"
                raise BadInput(f"{path}:{each.line}: {cause}")
        instructions.append(each)
    return flow._replace(instructions=instructions)


def venue_for(flow: Flow) -> tuple[dict[str, Any], dict[str, str]]:
    """Settings with no bands and no credit limits, and each sender's session there."""
    prices: dict[str, list[int]] = {}
    symbols: dict[str, str] = {}
    for each in flow.instructions:
        if symbol := each.get(tags.SYMBOL):
            seen = prices.setdefault(symbols.setdefault(symbol.casefold(), symbol), [])
            if (price := parse_price(each.get(tags.PRICE) or "0")) > 0:
                seen.append(price)
    assigned = {sender: f"R{number}" for number, sender in enumerate(flow.senders, 1)}
    instruments = {
        symbol: {
            "market": "EQ",
            "reference_price": show_price(seen[0] if seen else UNIT),
            "tick": show_price(gcd(CENT, *seen)),
        }
        for symbol, seen in prices.items()
    }
    return {
        "markets": {"EQ": dict.fromkeys(("daily_limit", "vi_static", "vi_dynamic"), "none")},
        "instruments": instruments,
        "members": {name: {"credit_limit": "unlimited"} for name in assigned.values()},
        "sessions": {name: {"member": name} for name in assigned.values()},
    }, assigned
