"""Turns the days that a venue file only names into dates, so that the journal holds them."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import cache
from typing import Any

from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

from exchange.base import values
from exchange.base.notation import Ambiguous
from exchange.base.settings import SettingError, Table, suggestion, takes
from exchange.refdata.markets import BY_CURRENCY, NO_CALENDAR, Venue, calendar_name

_HOLIDAY_YEARS = range(2000, 2061)
_EASTER = re.compile(r"(orthodox-)?easter([+-][0-9]{1,3})?")
_MONTH_AND_DAY = re.compile(r"[0-9]{2}-[0-9]{2}")
_ALIASES = {"TARGET": "XECB"}
_OF_CURRENCY = {"EUR": "TARGET"}
_WEEKEND = {5, 6}


def with_settlement_days(venue: Table) -> dict[str, Any]:
    """[venue], with every day on which settlement is closed listed in `settlement_holidays`."""
    key = "settlement_calendar"
    try:
        if (name := calendar_name(venue.get(key, BY_CURRENCY))) == BY_CURRENCY:
            currency = str(venue.get("currency", Venue().currency)).strip().upper()
            name = _OF_CURRENCY.get(currency, NO_CALENDAR)
        days = set(() if name == NO_CALENDAR else financial_holidays(name))
        key = "settlement_holidays"
        days.update(*values.set_of(yearly_days)(venue.get(key, [])))
    except ValueError as error:
        raise SettingError(f"venue.{key}", str(error)) from None
    return {**venue, key: sorted(days)} if days else dict(venue)


@cache
def financial_holidays(name: str) -> tuple[str, ...]:
    """The weekdays on which an exchange or a payment system is closed."""
    import holidays

    known, code = [*_ALIASES, *holidays.list_supported_financial()], name.upper()
    if code not in known:
        such_as = 'such as "XETR", "XATH" or "TARGET"'
        raise ValueError(f"{code!r} is not a calendar {such_as}{suggestion(code, known)}")
    days = holidays.financial_holidays(_ALIASES.get(code, code), years=_HOLIDAY_YEARS)
    if days.weekend != _WEEKEND:
        raise ValueError(f"the weekend of {code} is not Saturday and Sunday, as a venue's must be")
    return tuple(sorted(day.isoformat() for day in days if day.weekday() not in _WEEKEND))


def yearly_days(value: Any) -> tuple[str, ...]:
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
    import holidays  # slow to import

    days = holidays.country_holidays(code, years=_HOLIDAY_YEARS)
    return tuple(sorted(day.isoformat() for day in days if day.weekday() not in _WEEKEND))
