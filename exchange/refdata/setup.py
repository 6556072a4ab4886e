"""A venue's reference data, read from a document shaped like its venue file."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from itertools import takewhile
from zoneinfo import ZoneInfo

from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.change import Change
from exchange.base.settings import (
    SettingError,
    Table,
    as_table,
    check_keys,
    entries,
    keys_of,
    read_table,
    read_values,
    setting,
    suggestion,
    takes,
)
from exchange.base.units import HOUR, Duration, Price, show_price
from exchange.products.actions import Action, Entitlement
from exchange.products.delivery import Load, Period
from exchange.products.futures import Future, Option
from exchange.products.kinds import TERMS
from exchange.products.terms import Kind, Life, Terms
from exchange.refdata import accounts
from exchange.refdata.clearing import ClearingRules, Model, check_clearing
from exchange.refdata.default import DefaultRules
from exchange.refdata.fund import FundRules
from exchange.refdata.makers import Licence, read_licences
from exchange.refdata.members import Member, read_members
from exchange.refdata.products import Product, read_product, sample_series
from exchange.refdata.rules import Rules
from exchange.refdata.schedule import Schedule, read_schedule

SECTIONS = (
    "venue",
    "markets",
    "products",
    "instruments",
    "members",
    "makers",
    "clearing",
    "default",
    "fund",
    *accounts.SECTIONS,
)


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
# Kept as written. `_market` reads them into `rules_by_kind`.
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


@dataclass(frozen=True, slots=True, kw_only=True)
class Instrument:
    symbol: str
    rules: Rules
    terms: Terms
    calendar: Calendar
    settlement_calendar: Calendar
    max_trades: int | None  # its market's
    life: Life | None  # of a future or an option
    product_name: str
    market: str = setting(
        values.name, means="The market that lists the instrument", change=Change.NOT_WITH_ORDERS
    )
    type: Kind = setting(
        values.one_of(Kind),
        Kind.SHARE,
        means="The type of instrument, which decides the other keys that it takes",
        change=Change.NOT_WHILE_OPEN,
    )
    reference_price: Price = setting(
        values.signed_price,
        means="The price that is used as the previous close on the first day",
        change=Change.CONVERTS,
    )
    isin: str = setting(
        values.isin,
        "",
        means="Lets orders name the instrument by SecurityID (48)",
        change=Change.CONVERTS,
    )
    new_listing: bool = setting(
        values.flag,
        False,
        means="The instrument has no daily limits until its first trade. They then centre on "
        "that trade's price",
        change=Change.AT_CREATION,
        rule="T9",
    )

    @property
    def product(self) -> str:
        return self.product_name or self.symbol

    def settles(self, trade_date: date) -> date:
        calendar, days = self.settlement_calendar, self.rules.settlement_days
        return calendar.after(trade_date, days) if days else calendar.on_or_after(trade_date)

    def entitlement(self, action: Action) -> Entitlement:
        """T11: the ex-date is the first trading day whose trades settle after the record date."""
        calendar, record = self.calendar, action.record_date
        ex_date = calendar.after(record)
        while self.settles(calendar.before(ex_date)) > record:
            ex_date = calendar.before(ex_date)
        if self.terms.goes_ex_early:
            return Entitlement(action, min(ex_date, calendar.before(record, 7)), record)
        return Entitlement(action, ex_date, max(ex_date, calendar.before(record)))

    def gone_ex(self, since: date, today: date) -> list[Entitlement]:
        """The actions with a record date from `since` on, whose ex-date has come."""
        coming = map(self.entitlement, self.terms.actions_since(since))
        return list(takewhile(lambda each: each.ex_date <= today, coming))


@dataclass(frozen=True, slots=True, kw_only=True)
class SeriesOf:
    """The key of an instrument that is read first, because it brings in a product's keys."""

    product: str = setting(
        takes("a name")(lambda name: str(name)),
        "",
        means="The product whose keys a future or an option shares",
        change=Change.THROUGH_KEYS,
    )


@dataclass(frozen=True, slots=True)
class Setup:
    venue: Venue
    calendar: Calendar  # the days on which a market or settlement is open
    settlement_calendar: Calendar
    markets: dict[str, Market]
    instruments: dict[str, Instrument]
    members: dict[str, Member]
    by_isin: dict[str, str]
    products: dict[str, Product]
    futures: dict[tuple[str, Load, Period], str]  # each symbol, by market and what it delivers
    clearing: ClearingRules
    default: DefaultRules
    fund: FundRules
    structure: accounts.Structure
    licences: tuple[Licence, ...]

    def underlying(self, option: Instrument) -> str | None:
        """D94: the symbol of an option's future, if that is listed."""
        terms = option.terms
        if not isinstance(terms, Option):
            return None
        return self.futures.get((option.market, terms.load, terms.delivery))


def read_setup(document: Table) -> Setup:
    """Raises SettingError at the first fault."""
    check_keys(document, SECTIONS, "")
    venue = read_table(Venue, document.get("venue", {}), "venue")
    markets = {entry[0]: _market(*entry, venue) for entry in entries(document, "markets")}
    products = {entry[0]: read_product(*entry) for entry in entries(document, "products")}
    for name, product in products.items():
        _instrument("sample", sample_series(product), f"products.{name}", markets, venue, {})
    instruments = {
        symbol: _instrument(symbol, table, place, markets, venue, products)
        for symbol, table, place in entries(document, "instruments")
    }
    members = read_members(document)
    closed = [market.calendar.holidays for market in markets.values()] or [venue.holidays]
    trading = Calendar(venue.timezone, frozenset.intersection(*closed))
    settlement = venue.settlement_days(trading)
    clearing = read_table(ClearingRules, document.get("clearing", {}), "clearing")
    check_clearing(clearing, venue.currency, instruments, members)
    fund = read_table(FundRules, document.get("fund", {}), "fund")
    _check_model(clearing, fund, instruments, members)
    return Setup(
        venue,
        Calendar(venue.timezone, trading.holidays & settlement.holidays),
        settlement,
        markets,
        instruments,
        members,
        _by_isin(instruments),
        products,
        _futures(instruments),
        clearing,
        read_table(DefaultRules, document.get("default", {}), "default"),
        fund,
        accounts.read_structure(document, members, instruments),
        read_licences(document, members),
    )


def _check_model(
    clearing: ClearingRules,
    fund: FundRules,
    instruments: dict[str, Instrument],
    members: dict[str, Member],
) -> None:
    for name, _ in fund.own_funds:
        if name not in members or members[name].clearer != name:
            raise SettingError("fund.own_funds", f"there is no clearing member {name}")
    for symbol, instrument in instruments.items():
        if clearing.model is Model.NET_VALUE and instrument.rules.deal_uses_credit:
            cause = "the net-value model leaves negotiated trades out of its limits"
            raise SettingError(f"instruments.{symbol}.deal_uses_credit", cause)


def _market(name: str, table: Table, place: str, venue: Venue) -> Market:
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


def read_series(symbol: str, table: Table, setup: Setup) -> Instrument:
    place = f"instruments.{symbol}"
    return _instrument(symbol, table, place, setup.markets, setup.venue, setup.products)


def _instrument(
    symbol: str,
    table: Table,
    place: str,
    markets: dict[str, Market],
    venue: Venue,
    products: dict[str, Product],
) -> Instrument:
    if product := SeriesOf(**read_values(SeriesOf, table, place)).product:
        if product not in products:
            cause = f"there is no product {product}{suggestion(product, products)}"
            raise SettingError(f"{place}.product", cause)
        table = {**products[product].shared, **table}
        del table["product"]
    try:
        kind = values.one_of(Kind)(table.get("type", Kind.SHARE))
    except ValueError as error:
        raise SettingError(f"{place}.type", str(error)) from None
    check_keys(table, keys_of(Instrument) + keys_of(TERMS[kind]) + keys_of(Rules), place)
    own = read_values(Instrument, table, place)
    if (market := markets.get(own["market"])) is None:
        cause = f"there is no market {own['market']}{suggestion(own['market'], markets)}"
        raise SettingError(f"{place}.market", cause)
    if symbol in markets or symbol == venue.currency:
        raise SettingError(place, "a symbol cannot also name a market or the currency")
    rules = market.rules_by_kind[kind]
    if overrides := read_values(Rules, table, place):
        rules = replace(rules, **overrides)
    if kind is Kind.OPTION and rules.allow_nonpositive_prices:
        if "allow_nonpositive_prices" in overrides:
            raise SettingError(f"{place}.allow_nonpositive_prices", "a premium is above zero")
        rules = replace(rules, allow_nonpositive_prices=False)
    if (
        own["reference_price"] < (tick := rules.tick.ticks[0])
        and not rules.allow_nonpositive_prices
    ):
        raise SettingError(
            f"{place}.reference_price", f"it is below one tick of {show_price(tick)}"
        )
    try:
        terms = TERMS[kind](**read_values(TERMS[kind], table, place))
    except ValueError as error:
        raise SettingError(place, str(error)) from None
    return Instrument(
        symbol=symbol,
        rules=rules,
        terms=terms,
        calendar=market.calendar,
        settlement_calendar=market.settlement_calendar,
        max_trades=market.max_trades,
        life=terms.life(market.calendar),
        product_name=product,
        **own,
    )


def _futures(instruments: dict[str, Instrument]) -> dict[tuple[str, Load, Period], str]:
    """If two futures deliver the same hours, options and cascades use the first one."""
    futures: dict[tuple[str, Load, Period], str] = {}
    for symbol, each in instruments.items():
        if isinstance(terms := each.terms, Future):
            futures.setdefault((each.market, terms.load, terms.delivery), symbol)
    return futures


def _by_isin(instruments: dict[str, Instrument]) -> dict[str, str]:
    symbols: dict[str, str] = {}
    for each in instruments.values():
        if each.isin and symbols.setdefault(each.isin, each.symbol) != each.symbol:
            cause = f"{symbols[each.isin]} has the same ISIN"
            raise SettingError(f"instruments.{each.symbol}.isin", cause)
    return symbols
