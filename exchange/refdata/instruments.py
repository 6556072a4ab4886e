"""The [instruments] settings, and the dates that follow from them."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import takewhile

from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.change import Change
from exchange.base.settings import (
    SettingError,
    Table,
    check_keys,
    keys_of,
    read_values,
    setting,
    suggestion,
    takes,
)
from exchange.base.units import Price, show_price
from exchange.products.actions import Action, Entitlement
from exchange.products.kinds import TERMS
from exchange.products.terms import Kind, Life, Terms
from exchange.refdata.markets import Market, Venue
from exchange.refdata.products import Product
from exchange.refdata.rules import Rules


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


def read_instrument(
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
