"""A venue's reference data, read from a document shaped like its venue file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from zoneinfo import ZoneInfo

from exchange.calendar import Calendar
from exchange.setup import values
from exchange.setup.reading import (
    SettingError,
    Table,
    as_table,
    check_keys,
    keys_of,
    read_table,
    read_values,
    setting,
    suggestion,
)
from exchange.setup.rules import Rules
from exchange.setup.schedule import Schedule, read_schedule
from exchange.units import Cents, Price, show_price

SECTIONS = ("venue", "markets", "instruments", "members")


class Clock(StrEnum):
    WALL = "wall"
    MANUAL = "manual"


@dataclass(frozen=True, slots=True, kw_only=True)
class Venue:
    timezone: ZoneInfo = setting(values.zone, ZoneInfo("UTC"))
    currency: str = setting(values.currency, "EUR")
    clock: Clock = setting(values.one_of(Clock), Clock.WALL)
    holidays: frozenset[date] = setting(values.set_of(values.day), frozenset())


@dataclass(frozen=True, slots=True, kw_only=True)
class Market:
    name: str
    rules: Rules
    schedule: Schedule = setting(read_schedule, Schedule())


@dataclass(frozen=True, slots=True, kw_only=True)
class Instrument:
    symbol: str
    rules: Rules
    market: str = setting(values.name)
    reference_price: Price = setting(values.price)
    isin: str = setting(values.isin, "")


@dataclass(frozen=True, slots=True, kw_only=True)
class Member:
    name: str
    clearer: str = setting(values.name, "")
    # None is unlimited. A member that was given no limit cannot trade (C33).
    credit_limit: Cents | None = setting(values.or_word("unlimited", values.money), 0)


@dataclass(frozen=True, slots=True)
class Setup:
    venue: Venue
    calendar: Calendar
    markets: dict[str, Market]
    instruments: dict[str, Instrument]
    members: dict[str, Member]
    by_isin: dict[str, str]


def read_setup(document: Table) -> Setup:
    """Raises SettingError at the first fault."""
    check_keys(document, SECTIONS, "")
    venue = read_table(Venue, document.get("venue", {}), "venue")
    markets = {entry[0]: _market(*entry) for entry in entries(document, "markets")}
    instruments = {
        symbol: _instrument(symbol, table, place, markets, venue)
        for symbol, table, place in entries(document, "instruments")
    }
    members = {
        name: read_table(Member, {"clearer": name, **table}, place, name=name)
        for name, table, place in entries(document, "members")
    }
    _check_clearers(members)
    calendar = Calendar(venue.timezone, venue.holidays)
    return Setup(venue, calendar, markets, instruments, members, _by_isin(instruments))


def entries(document: Table, section: str) -> Iterator[tuple[str, Table, str]]:
    """The name, table and place of each entry of a section such as [members.M1]."""
    for name, table in as_table(document.get(section, {}), section).items():
        place = f"{section}.{name}"
        try:
            if values.name(name) != name:
                raise ValueError("a name cannot start or end with a space")
        except ValueError as error:
            raise SettingError(place, str(error)) from None
        yield name, as_table(table, place), place


def _market(name: str, table: Table, place: str) -> Market:
    check_keys(table, keys_of(Market) + keys_of(Rules), place)
    rules = Rules(**read_values(Rules, table, place))
    return Market(name=name, rules=rules, **read_values(Market, table, place))


def _instrument(
    symbol: str, table: Table, place: str, markets: dict[str, Market], venue: Venue
) -> Instrument:
    check_keys(table, keys_of(Instrument) + keys_of(Rules), place)
    own = read_values(Instrument, table, place)
    if (market := markets.get(own["market"])) is None:
        cause = f"there is no market {own['market']}{suggestion(own['market'], markets)}"
        raise SettingError(f"{place}.market", cause)
    if symbol in markets or symbol == venue.currency:
        raise SettingError(place, "a symbol cannot also name a market or the currency")
    rules = replace(market.rules, **read_values(Rules, table, place))
    if own["reference_price"] < rules.tick:
        cause = f"it is below one tick of {show_price(rules.tick)}"
        raise SettingError(f"{place}.reference_price", cause)
    return Instrument(symbol=symbol, rules=rules, **own)


def _check_clearers(members: dict[str, Member]) -> None:
    for member in members.values():
        key = f"members.{member.name}.clearer"
        if (clearer := members.get(member.clearer)) is None:
            hint = suggestion(member.clearer, members)
            raise SettingError(key, f"there is no member {member.clearer}{hint}")
        if clearer.clearer != clearer.name:
            raise SettingError(key, f"{clearer.name} does not clear; it uses {clearer.clearer}")


def _by_isin(instruments: dict[str, Instrument]) -> dict[str, str]:
    symbols: dict[str, str] = {}
    for each in instruments.values():
        if each.isin and symbols.setdefault(each.isin, each.symbol) != each.symbol:
            cause = f"{symbols[each.isin]} has the same ISIN"
            raise SettingError(f"instruments.{each.symbol}.isin", cause)
    return symbols
