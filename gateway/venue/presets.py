"""Fills in what a venue file only names: rule presets and a country's public holidays."""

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

    try:
        days = holidays.country_holidays(values.text(country).upper(), years=_HOLIDAY_YEARS)
    except NotImplementedError:
        raise ValueError(f'{country!r} is not a country code such as "CY" or "GR"') from None
    return sorted(day.isoformat() for day in days if day.weekday() < 5)
