"""A venue's reference data, read from a document shaped like its venue file."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from zoneinfo import ZoneInfo

from exchange.base import values
from exchange.base.calendar import Calendar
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
)
from exchange.base.units import HOUR, Duration, Price, show_price
from exchange.products.actions import Entitlement
from exchange.products.delivery import Load, Period
from exchange.products.futures import Future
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


@dataclass(frozen=True, slots=True, kw_only=True)
class Venue:
    timezone: ZoneInfo = setting(values.zone, ZoneInfo("UTC"))
    currency: str = setting(values.currency, "EUR")
    clock: Clock = setting(values.one_of(Clock), Clock.WALL)
    holidays: frozenset[date] = setting(values.set_of(values.day), frozenset())


_days = values.set_of(values.day)


@dataclass(frozen=True, slots=True, kw_only=True)
class Market:
    name: str
    rules: Rules
    rules_by_kind: dict[Kind, Rules]
    calendar: Calendar  # the venue's, with this market's own zone and holidays
    types: Table | None = setting(lambda tables: tables, None)  # as written; see `rules_by_kind`
    schedule: Schedule = setting(read_schedule, Schedule())
    schedule_random_end: Duration = setting(values.duration, 0)  # of its opening and closing calls
    timezone: ZoneInfo | None = setting(values.zone, None)  # of its schedule, if not the venue's
    country: str = setting(values.text, "none")  # whose public holidays `holidays` has been given
    holidays: frozenset[date] = setting(_days, frozenset())
    declared_holidays: frozenset[date] = setting(_days, frozenset())  # D15: by the operator
    early_days: frozenset[date] = setting(_days, frozenset())  # T1
    early_by: Duration = setting(values.duration, HOUR)
    max_extension: Duration | None = setting(values.or_word("none", values.duration), None)  # T2
    extension_notice: Duration = setting(values.duration, 0)
    max_trades: int | None = setting(values.or_word("none", values.whole(1, 10**12 - 1)), None)


@dataclass(frozen=True, slots=True, kw_only=True)
class Instrument:
    symbol: str
    rules: Rules
    terms: Terms
    entitlements: tuple[Entitlement, ...]  # in the order in which they apply
    calendar: Calendar
    max_trades: int | None  # its market's
    life: Life | None  # of a future or an option
    product_name: str
    market: str = setting(values.name)
    type: Kind = setting(values.one_of(Kind), Kind.SHARE)
    reference_price: Price = setting(values.signed_price)
    isin: str = setting(values.isin, "")
    new_listing: bool = setting(values.flag, False)  # T9

    @property
    def product(self) -> str:
        return self.product_name or self.symbol

    def settles(self, trade_date: date) -> date:
        return self.calendar.after(trade_date, self.rules.settlement_days)


@dataclass(frozen=True, slots=True)
class Setup:
    venue: Venue
    calendar: Calendar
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
    calendar = Calendar(venue.timezone, frozenset.intersection(*closed))
    clearing = read_table(ClearingRules, document.get("clearing", {}), "clearing")
    check_clearing(clearing, venue.currency, instruments, members)
    fund = read_table(FundRules, document.get("fund", {}), "fund")
    _check_model(clearing, fund, instruments, members)
    return Setup(
        venue,
        calendar,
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
    market = Market(name=name, rules=rules, rules_by_kind=by_kind, calendar=calendar, **own)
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
    if product := str(table.get("product", "")):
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
        entitlements=terms.entitlements(market.calendar),
        calendar=market.calendar,
        max_trades=market.max_trades,
        life=terms.life(market.calendar),
        product_name=product,
        **own,
    )


def _futures(instruments: dict[str, Instrument]) -> dict[tuple[str, Load, Period], str]:
    """Of two that deliver the same, options and cascades use the first."""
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
