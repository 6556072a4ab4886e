"""Fills in what a venue file only names: rule presets, public holidays and yearly days."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

from emporion.config.toml import read_toml
from emporion.resources import PRESETS
from exchange.base import values
from exchange.base.notation import Ambiguous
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

_HOLIDAY_YEARS = range(2000, 2061)
_DAY_LISTS = ("holidays", "early_days")
_EASTER = re.compile(r"(orthodox-)?easter([+-][0-9]{1,3})?")
_MONTH_AND_DAY = re.compile(r"[0-9]{2}-[0-9]{2}")


@takes("the name of a preset")
def _preset_name(value: Any) -> str:
    return str(value).strip().lower()


@dataclass(frozen=True, slots=True, kw_only=True)
class PresetChoice:
    """The key of a market that the exchange does not see. It gets the preset's values instead."""

    rules: str = setting(
        _preset_name,
        "standard",
        means="The preset, which gives a value to the keys that the market leaves out",
    )


def preset_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(PRESETS.glob("*.toml"))}


def with_preset(market: Table, place: str) -> dict[str, Any]:
    presets = preset_files()
    name = PresetChoice(**read_values(PresetChoice, market, place)).rules
    own = {key: value for key, value in market.items() if key not in keys_of(PresetChoice)}
    if name not in presets:
        raise SettingError(
            f"{place}.rules", f"there is no preset {name}{suggestion(name, presets)}"
        )
    preset = read_toml(presets[name])
    filled = preset | own | _calendar(preset, own, place)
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


def _calendar(preset: Table, own: Table, place: str) -> dict[str, list[str]]:
    """A market's days add to its preset's, unless it names another country."""
    country = own.get("country", preset.get("country", "none"))
    same = str(country).strip().lower() == preset.get("country", "none").lower()
    try:
        public = values.or_word("none", public_holidays)(country) or []
    except ValueError as error:
        raise SettingError(f"{place}.country", str(error)) from None
    lists = {}
    for key in _DAY_LISTS:
        days = set(public if key == "holidays" else ())
        try:
            for table in (preset, own) if same else (own,):
                days.update(*values.set_of(_days)(table.get(key, [])))
        except ValueError as error:
            raise SettingError(f"{place}.{key}", str(error)) from None
        if days or key in preset:
            lists[key] = sorted(days)
    return lists


def _days(value: Any) -> tuple[str, ...]:
    """One date, or a day of every year such as "12-24" or "orthodox-easter+2"."""
    written = values.text(value).lower()
    if match := _EASTER.fullmatch(written):
        church = EASTER_ORTHODOX if match[1] else EASTER_WESTERN
        offset = timedelta(days=int(match[2] or 0))
        return tuple(str(easter(year, church) + offset) for year in _HOLIDAY_YEARS)
    try:
        if _MONTH_AND_DAY.fullmatch(written):
            return tuple(str(date.fromisoformat(f"{year}-{written}")) for year in _HOLIDAY_YEARS)
        return (str(values.day(value)),)
    except Ambiguous:
        raise
    except ValueError:
        raise ValueError(
            f'{value!r} is not a date such as 2027-03-25, nor a day of every year such as "12-24", '
            '"easter-2" or "orthodox-easter+2"'
        ) from None


@takes("a two-letter country code")
def public_holidays(country: Any) -> list[str]:
    # The library looks a longer code up among all its names, and would find "MON" or "DEC".
    if re.fullmatch("[A-Z]{2}", code := values.text(country).upper()):
        with suppress(NotImplementedError):
            return list(_weekday_holidays(code))
    raise ValueError(f'{country!r} is not a two-letter country code such as "CY" or "GR"')


@cache
def _weekday_holidays(code: str) -> tuple[str, ...]:
    import holidays  # slow to import, and most venue files name no country

    days = holidays.country_holidays(code, years=_HOLIDAY_YEARS)
    return tuple(sorted(day.isoformat() for day in days if day.weekday() < 5))
