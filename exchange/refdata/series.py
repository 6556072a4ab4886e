"""Which series are listed today (D19, D25, D88).

A listed series is an entry in the document's instruments, like one that an operator added.
"""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from itertools import count, islice
from typing import Any, Final

from msgspec import Struct

from exchange.base.units import PRICE_DECIMALS, Price, divide_half_up, show_price, show_scaled
from exchange.products.delivery import MONTH, QUARTER, YEAR, Period
from exchange.products.futures import Contract, Future, Option, Right
from exchange.products.terms import Kind
from exchange.refdata.instruments import Instrument
from exchange.refdata.products import Product
from exchange.refdata.setup import Setup, read_series

_TIME_VALUE_PERCENT: Final = 2  # of the future's price; added to a new option's intrinsic value


class Register(Struct):
    """What the operator has decided about products and series."""

    suspended: list[str] = []  # D87: products, whose new series start suspended
    removed: dict[str, str] = {}  # D88: the product of each symbol that is not to be listed again
    delisted: dict[str, date] = {}  # D89: series that expired early, until they are dropped


class Listings:
    """Works out today's document. `prices` has each listed instrument's starting price."""

    def __init__(
        self,
        document: dict[str, Any],
        setup: Setup,
        register: Register,
        prices: Mapping[str, Price],
        today: date,
    ) -> None:
        self.added: list[str] = []
        self.removed: list[str] = []
        self._document = document
        self._tables = dict(document.get("instruments", {}))
        self._setup = setup
        self._register = register
        self._listed = dict(setup.instruments)
        self._futures = dict(setup.futures)
        self._prices = dict(prices)
        self._today = today

    def revise(self, still_held: Callable[[str], bool]) -> dict[str, Any]:
        for symbol, instrument in list(self._listed.items()):
            if self._is_over(instrument) and not still_held(symbol):
                del self._tables[symbol], self._listed[symbol]
                self.removed.append(symbol)
        self._futures = {key: s for key, s in self._futures.items() if s in self._listed}
        for product in sorted(self._setup.products.values(), key=lambda p: p.kind is Kind.OPTION):
            if product.listing:
                self._list_product(product)
        for instrument in list(self._listed.values()):
            self._list_cascade_series(instrument)
        return self._document | {"instruments": self._tables}

    def _is_over(self, instrument: Instrument) -> bool:
        if not (instrument.life and instrument.product_name):
            return False
        return self._register.delisted.get(instrument.symbol, instrument.life.expiry) < self._today

    def _list_product(self, product: Product) -> None:
        for months, wanted in (
            (MONTH, product.months),
            (QUARTER, product.quarters),
            (YEAR, product.years),
        ):
            for sample in islice(self._trading(product, months), wanted):
                terms = sample.terms
                assert isinstance(terms, Contract)
                if product.kind is Kind.OPTION:
                    self._list_options(product, sample, terms)
                elif self._future(sample, terms, terms.delivery) is None:
                    price = self._theoretical(sample, terms)
                    entry = {"product": product.name, "delivery": str(terms.delivery)}
                    self._offer(product.symbol(terms.delivery), entry, price)

    def _trading(self, product: Product, months: int) -> Iterator[Instrument]:
        """A sample of each series of one duration that has not stopped trading, nearest first."""
        today = self._today
        current = Period(date(today.year, today.month - (today.month - 1) % months, 1), months)
        for step in count():
            entry = {"product": product.name, "delivery": str(current.later(step))}
            if product.kind is Kind.OPTION:
                entry |= {"right": "call", "strike": "1", "reference_price": "1"}
            sample = read_series("sample", entry, self._setup)
            if sample.life is not None and sample.life.last_trading_day >= today:
                yield sample

    def _list_options(self, product: Product, sample: Instrument, terms: Contract) -> None:
        """New strikes are listed as the future's price moves. No strike is removed."""
        future = self._future(sample, terms, terms.delivery)
        if future is None or future in self._register.delisted:
            return
        listed = {
            (each.terms.right, each.terms.strike)
            for each in self._listed.values()
            if each.product_name == product.name
            and isinstance(each.terms, Option)
            and each.terms.delivery == terms.delivery
        }
        price, step = self._prices[future], product.strike_step
        middle = divide_half_up(price, step) * step
        for place in range(product.strikes):
            if (strike := middle + (place - product.strikes // 2) * step) <= 0:
                continue
            strike_text = show_scaled(strike, PRICE_DECIMALS, at_least=0)
            for right in Right:
                symbol = f"{product.symbol(terms.delivery)}{right.name[0]}{strike_text}"
                gain = price - strike if right is Right.CALL else strike - price
                premium = max(gain, 0) + abs(price) * _TIME_VALUE_PERCENT // 100
                entry = {"product": product.name, "delivery": str(terms.delivery)}
                if (right, strike) not in listed:
                    self._offer(
                        symbol, entry | {"right": right.value, "strike": strike_text}, premium
                    )

    def _list_cascade_series(self, instrument: Instrument) -> None:
        """D91: list the shorter series that a future cascades into, even if no product does."""
        terms, life = instrument.terms, instrument.life
        if not (isinstance(terms, Future) and life and life.expiry <= self._today):
            return
        if instrument.symbol in self._register.delisted:
            return
        product = self._setup.products.get(instrument.product_name)
        table = {k: v for k, v in self._tables[instrument.symbol].items() if k != "isin"}
        for period in terms.children:
            if period.last >= self._today and self._future(instrument, terms, period) is None:
                symbol = product.symbol(period) if product else f"{instrument.symbol}-{period}"
                self._add(
                    symbol, table | {"delivery": str(period)}, self._prices[instrument.symbol]
                )

    def _future(self, beside: Instrument, terms: Contract, period: Period) -> str | None:
        return self._futures.get((beside.market, terms.load, period))

    def _theoretical(self, sample: Instrument, terms: Contract) -> Price:
        """D25: the price of the shortest series that covers it, or else the product's."""
        period = terms.delivery
        for months in (QUARTER, YEAR):
            first = date(
                period.first.year, period.first.month - (period.first.month - 1) % months, 1
            )
            cover = self._future(sample, terms, Period(first, months))
            if months > period.months and cover in self._prices:
                return self._prices[cover]
        return sample.reference_price

    def _offer(self, symbol: str, entry: dict[str, Any], price: Price) -> None:
        if self._register.removed.get(self._free(symbol)) != entry["product"]:
            self._add(symbol, entry, price)

    def _free(self, symbol: str) -> str:
        while symbol in self._listed or symbol in self._setup.markets:
            symbol += "+"  # two products with the same symbol format
        return symbol

    def _add(self, symbol: str, entry: dict[str, Any], price: Price) -> None:
        symbol = self._free(symbol)
        rules = read_series(symbol, entry | {"reference_price": "1"}, self._setup).rules
        price = rules.tick.up(price)
        if price <= 0 and not rules.allow_nonpositive_prices:
            price = rules.tick.at(0)
        self._tables[symbol] = entry | {"reference_price": show_price(price)}
        self._listed[symbol] = added = read_series(symbol, self._tables[symbol], self._setup)
        self._prices[symbol] = price
        self.added.append(symbol)
        if isinstance(added.terms, Future):
            self._futures[added.market, added.terms.load, added.terms.delivery] = symbol
