"""Fills in what a venue file only names: rule presets, public holidays and yearly days."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from emporion.config.closed_days import financial_holidays, public_holidays, yearly_days
from emporion.config.toml import read_toml
from emporion.resources import PRESETS
from exchange.base import values
from exchange.base.change import Change
from exchange.base.settings import (
    SettingError,
    Table,
    as_table,
    keys_of,
    read_values,
    setting,
    suggestion,
    takes,
)
from exchange.refdata.markets import NO_CALENDAR, calendar_name

_DAY_LISTS = ("holidays", "early_days")


@takes("the name of a preset")
def _preset_name(value: Any) -> str:
    return str(value).strip().lower()


@takes('an exchange such as `"XETR"`, or `"none"`')
def _exchange_holidays(value: Any) -> tuple[str, ...]:
    return () if (name := calendar_name(value)) == NO_CALENDAR else financial_holidays(name)


@dataclass(frozen=True, slots=True, kw_only=True)
class PresetChoice:
    """The keys of a market that the exchange does not see. It gets what they stand for."""

    rules: str = setting(
        _preset_name,
        "standard",
        means="The preset, which gives a value to the keys that the market leaves out",
        change=Change.THROUGH_KEYS,
    )
    calendar: tuple[str, ...] | None = setting(
        _exchange_holidays,
        None,
        means="The [exchange](../rules/calendar.md#named-calendars) whose holidays up to 2060 are "
        "added to `holidays`, in place of the preset's days",
        change=Change.CONVERTS,
        rule="T1, D13",
    )


def preset_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(PRESETS.glob("*.toml"))}


def with_preset(market: Table, place: str) -> dict[str, Any]:
    presets = preset_files()
    choice = PresetChoice(**read_values(PresetChoice, market, place))
    name = choice.rules
    own = {key: value for key, value in market.items() if key not in keys_of(PresetChoice)}
    if name not in presets:
        raise SettingError(
            f"{place}.rules", f"there is no preset {name}{suggestion(name, presets)}"
        )
    preset = read_toml(presets[name])
    if choice.calendar:
        preset = {key: each for key, each in preset.items() if key not in ("country", *_DAY_LISTS)}
    filled = preset | own | _calendar(preset, own, choice.calendar or (), place)
    if "types" in filled:
        filled["types"] = _types(preset, own, f"{place}.types")
    return filled


def _types(preset: Table, own: Table, place: str) -> dict[str, Any]:
    """Whatever the user wrote wins over the preset, even over its narrower tables."""
    types = {
        kind: {key: value for key, value in rules.items() if key not in own}
        for kind, rules in preset.get("types", {}).items()
    }
    for kind, rules in as_table(own.get("types", {}), place).items():
        types[kind] = {**types.get(kind, {}), **as_table(rules, f"{place}.{kind}")}
    return types


def _calendar(
    preset: Table, own: Table, named: tuple[str, ...], place: str
) -> dict[str, list[str]]:
    """A market's days add to its preset's, unless it names another country."""
    country = own.get("country", preset.get("country", "none"))
    same = str(country).strip().lower() == preset.get("country", "none").lower()
    try:
        public = values.or_word("none", public_holidays)(country) or []
    except ValueError as error:
        raise SettingError(f"{place}.country", str(error)) from None
    lists = {}
    for key in _DAY_LISTS:
        days = set((*public, *named) if key == "holidays" else ())
        try:
            for table in (preset, own) if same else (own,):
                days.update(*values.set_of(yearly_days)(table.get(key, [])))
        except ValueError as error:
            raise SettingError(f"{place}.{key}", str(error)) from None
        if days or key in preset:
            lists[key] = sorted(days)
    return lists
