"""A venue's reference data, read from a document shaped like its venue file."""

from dataclasses import dataclass

from exchange.base.calendar import Calendar
from exchange.base.settings import (
    SettingError,
    Table,
    check_keys,
    entries,
    read_table,
)
from exchange.products.delivery import Load, Period
from exchange.products.futures import Future, Option
from exchange.refdata import accounts
from exchange.refdata.clearing import ClearingRules, Model, check_clearing
from exchange.refdata.default import DefaultRules
from exchange.refdata.fund import FundRules
from exchange.refdata.instruments import Instrument, read_instrument
from exchange.refdata.makers import Licence, read_licences
from exchange.refdata.markets import Market, Venue, read_market
from exchange.refdata.members import Member, read_members
from exchange.refdata.products import Product, read_product, sample_series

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
    markets = {entry[0]: read_market(*entry, venue) for entry in entries(document, "markets")}
    products = {entry[0]: read_product(*entry) for entry in entries(document, "products")}
    for name, product in products.items():
        read_instrument("sample", sample_series(product), f"products.{name}", markets, venue, {})
    instruments = {
        symbol: read_instrument(symbol, table, place, markets, venue, products)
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


def read_series(symbol: str, table: Table, setup: Setup) -> Instrument:
    place = f"instruments.{symbol}"
    return read_instrument(symbol, table, place, setup.markets, setup.venue, setup.products)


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
