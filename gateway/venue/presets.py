"""Fills in what a venue file only names: rule presets and a country's public holidays."""

import re
from contextlib import suppress
from typing import Any

from exchange.setup import values
from exchange.setup.reading import SettingError, Table, suggestion
from gateway.resources import PRESETS
from gateway.venue.toml import read_toml

_HOLIDAY_YEARS = range(2000, 2061)


def with_preset(market: Table, place: str) -> dict[str, Any]:
    presets = {path.stem: path for path in sorted(PRESETS.glob("*.toml"))}
    own = dict(market)
    name = str(own.pop("rules", "standard")).strip().lower()
    if name not in presets:
        raise SettingError(
            f"{place}.rules", f"there is no preset {name}{suggestion(name, presets)}"
        )
    return read_toml(presets[name]) | own


def public_holidays(country: Any) -> list[str]:
    import holidays  # slow to import, and most venue files name no country

    # The library looks a longer code up among all its names, and would find "MON" or "DEC".
    if re.fullmatch("[A-Z]{2}", code := values.text(country).upper()):
        with suppress(NotImplementedError):
            days = holidays.country_holidays(code, years=_HOLIDAY_YEARS)
            return sorted(day.isoformat() for day in days if day.weekday() < 5)
    raise ValueError(f'{country!r} is not a two-letter country code such as "CY" or "GR"')
