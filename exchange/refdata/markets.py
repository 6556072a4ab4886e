"""The [venue] and [markets] settings: clocks, calendars and hours."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from zoneinfo import ZoneInfo

from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.change import Change
from exchange.base.settings import (
    Table,
    as_table,
    check_keys,
    keys_of,
    read_values,
    setting,
    takes,
)
from exchange.base.units import HOUR, Duration
from exchange.products.terms import Kind
from exchange.refdata.rules import Rules
from exchange.refdata.schedule import Schedule, read_schedule


class Clock(StrEnum):
    WALL = "wall"
    MANUAL = "manual"


BY_CURRENCY, NO_CALENDAR = "currency", "none"

# The loader of venue files has turned yearly days, and the holidays of a country or of a named
# calendar, into dates.
_days = takes('a list of dates, or of yearly days: `"12-24"`, `"easter-2"`, `"orthodox-easter+2"`')(
    values.set_of(values.day)
)


@takes('`"currency"`, `"none"`, or a calendar such as `"TARGET"`')
def calendar_name(value: object) -> str:
    return values.text(value).strip().lower()


@dataclass(frozen=True, slots=True, kw_only=True)
class Venue:
    timezone: ZoneInfo = setting(
        values.zone,
        ZoneInfo("UTC"),
        means="The time zone of trade dates, and of each schedule whose market sets no other",
        change=Change.TIMETABLE,
    )
    currency: str = setting(
        values.currency,
        "EUR",
        means="The currency of prices, limits and obligations",
        change=Change.FIXED,
    )
    clock: Clock = setting(
        values.one_of(Clock),
        Clock.WALL,
        means="A manual clock moves only when the operator moves it",
        change=Change.FIXED,
    )
    holidays: frozenset[date] = setting(
        values.set_of(values.day),
        frozenset(),
        means="Dates that are not business days in any market, besides weekends",
        change=Change.CONVERTS,
        rule="C10",
    )
    settlement_calendar: str = setting(
        calendar_name,
        BY_CURRENCY,
        means='The [days of settlement](../rules/calendar.md#settlement-days). With `"currency"`, '
        'a euro venue settles when the market and TARGET are both open. With `"none"`, it settles '
        "when the market is open. A named calendar applies whether or not a market is open",
        change=Change.CONVERTS,
        rule="C10",
    )
    settlement_holidays: frozenset[date] = setting(
        _days,
        frozenset(),
        means="More days on which nothing settles. Markets may trade on them",
        change=Change.CONVERTS,
        rule="C10",
    )

    def settlement_days(self, trading: Calendar) -> Calendar:
        """When the trades of a market with that calendar can settle."""
        if self.settlement_calendar in (BY_CURRENCY, NO_CALENDAR):
            return trading.without(self.settlement_holidays)
        return Calendar(trading.zone, self.holidays | self.settlement_holidays)


_country = takes('a two-letter country code, or `"none"`')(lambda code: values.text(code))
# Kept as written. `read_market` reads them into `rules_by_kind`.
_types = takes("a table of [rule settings](#rule-settings) for each type")(lambda tables: tables)


@dataclass(frozen=True, slots=True, kw_only=True)
class Market:
    name: str
    rules: Rules
    rules_by_kind: dict[Kind, Rules]
    calendar: Calendar  # the venue's, with this market's own zone and holidays
    settlement_calendar: Calendar
    types: Table | None = setting(
        _types,
        None,
        means="Rule settings for one type of instrument, as in `[markets.NAME.types.bond]`",
        change=Change.THROUGH_KEYS,
    )
    schedule: Schedule = setting(
        read_schedule,
        Schedule(),
        means='`"open"` starts in continuous trading and `"manual"` starts closed, and the '
        "operator moves both. With times, the market moves by itself",
        change=Change.CONVERTS,
        rule="T1, D14",
    )
    schedule_random_end: Duration = setting(
        values.duration,
        0,
        means="The longest random time that is added to the opening call and the closing call",
        change=Change.FROM_NOW,
    )
    timezone: ZoneInfo | None = setting(
        values.zone,
        None,
        means="The time zone of the schedule",
        change=Change.CONVERTS,
        unset="The venue's",
    )
    country: str = setting(
        _country,
        "none",
        means="The country whose public holidays of 2000 to 2060 are added to `holidays`",
        change=Change.CONVERTS,
        rule="T1",
    )
    holidays: frozenset[date] = setting(
        _days,
        frozenset(),
        means="Days on which this market is closed, besides the venue's. They add to the "
        "preset's days",
        change=Change.CONVERTS,
        rule="T1, D13",
    )
    declared_holidays: frozenset[date] = setting(
        values.set_of(values.day),
        frozenset(),
        means="The dates that the `holiday` command has added. An edit of `holidays` leaves them",
        change=Change.CONVERTS,
        rule="D15",
    )
    early_days: frozenset[date] = setting(
        _days,
        frozenset(),
        means="Days whose schedule runs earlier. If such a day is closed, the business day "
        "before it runs earlier",
        change=Change.CONVERTS,
        rule="T1",
    )
    early_by: Duration = setting(
        values.duration,
        HOUR,
        means="How much earlier the schedule runs on `early_days`",
        change=Change.CONVERTS,
        rule="T1",
    )
    max_extension: Duration | None = setting(
        values.or_word("none", values.duration),
        None,
        means="The most that `extend` may add in a day, besides time that was lost",
        change=Change.FROM_NOW,
        rule="T2",
    )
    extension_notice: Duration = setting(
        values.duration,
        0,
        means="How long before the close such an extension must be made",
        change=Change.FROM_NOW,
        rule="T2",
    )
    max_trades: int | None = setting(
        values.or_word("none", values.whole(1, 10**12 - 1)),
        None,
        means="After this many trades in a day, the market takes no more orders or negotiated "
        "trades",
        change=Change.FROM_NOW,
        rule="T3",
    )


def read_market(name: str, table: Table, place: str, venue: Venue) -> Market:
    check_keys(table, [*keys_of(Market), *keys_of(Rules)], place)
    rules = Rules(**read_values(Rules, table, place))
    types = as_table(table.get("types", {}), f"{place}.types")
    check_keys(types, Kind, f"{place}.types")
    by_kind = {}
    for kind in Kind:
        where = f"{place}.types.{kind}"
        check_keys(narrower := as_table(types.get(kind, {}), where), keys_of(Rules), where)
        by_kind[kind] = replace(rules, **read_values(Rules, narrower, where))
    own = read_values(Market, table, place)
    holidays = venue.holidays.union(own.get("holidays", ()), own.get("declared_holidays", ()))
    calendar = Calendar(own.get("timezone", venue.timezone), holidays)
    own |= {"calendar": calendar, "settlement_calendar": venue.settlement_days(calendar)}
    market = Market(name=name, rules=rules, rules_by_kind=by_kind, **own)
    schedule = replace(
        market.schedule, calendar=calendar, early_days=market.early_days, early_by=market.early_by
    )
    return replace(market, schedule=schedule)
