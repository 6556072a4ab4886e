"""Pre-trade credit: a member's risk against its limit.

An instrument is measured by intraday risk (C24, C25), or if it has a `credit_rate` by its gross
contracts (D71). An option is always measured by its gross contracts. All are kept as running sums,
so no update looks at the member's other orders.
"""

from collections.abc import Iterable, Mapping
from typing import Final, TypeVar

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import CENT, WHOLE, Cents, Price, divide_half_up, show_money
from exchange.model.orders import BUY, Order, OrderRequest
from exchange.products.futures import Option
from exchange.products.terms import ONE
from exchange.trading.book.listing import Listing

RISK_PER_CENT: Final = CENT * ONE * WHOLE  # price times quantity, size and rate, never rounded

_Key = TypeVar("_Key")


class CreditLine:
    __slots__ = (
        "_floating",
        "_general",
        "_gross",
        "_option_orders",
        "_orders",
        "_specific",
        "blocked",
        "limit",
        "may_cover",
        "name",
        "option_trades",
        "other_measure",
        "traded",
    )

    def __init__(self, name: str) -> None:
        self.name = name
        self.limit: Cents | None = 0  # None is unlimited
        self.blocked = ""  # C61: the clearing member in default, if it has one
        self.may_cover: Mapping[str, int] = {}  # C64: what it may buy all the same, by symbol
        # Today's, by symbol: N[i], the value bought less the value sold; under D71, contracts.
        self.traded: dict[str, int] = {}
        # The same trades in the measure that is not in use, in case `credit_rate` changes today.
        self.other_measure: dict[str, int] = {}
        self._general = 0
        self._specific = 0
        self._orders = 0
        # Quantities valued at a price that moves: the last trade (C25), or the reference price.
        self._floating: dict[Listing, int] = {}
        self._gross: dict[Listing, int] = {}
        # Contracts by series and premium. A sale's premium is 0, and a market order's is None.
        self.option_trades: dict[tuple[Listing, Price], int] = {}
        self._option_orders: dict[tuple[Listing, Price | None], int] = {}

    def risk_of(
        self, listing: Listing, request: OrderRequest, price: Price | None, quantity: int
    ) -> int:
        """What an order would hold, for `check_order`."""
        if not listing.is_option:
            return order_risk(listing, price, quantity)
        if request.side is BUY and price is None:
            price = _dearest_offer(listing, quantity)
        return option_risk(listing, price if request.side is BUY else 0, quantity)

    def hold(self, listing: Listing, order: Order, quantity: int) -> None:
        """Count open quantity; a negative quantity releases it."""
        price = order.price
        if listing.is_option:
            _add(
                self._option_orders, (listing, price if order.request.side is BUY else 0), quantity
            )
        elif price is not None and listing.rules.credit_rate is None:
            self._orders += order_risk(listing, price, quantity)
        else:
            self._float(listing, quantity)

    def _float(self, listing: Listing, quantity: int) -> None:
        _add(self._floating, listing, quantity)

    def trade(self, listing: Listing, side: int, price: Price, quantity: int) -> None:
        """A negative quantity takes a trade back."""
        if listing.is_option:
            self.count_options(listing, price if side > 0 else 0, quantity)
        else:
            gross = listing.rules.credit_rate is not None
            value, other = side * price * quantity * listing.size, self.other_measure
            other[listing.symbol] = other.get(listing.symbol, 0) + (value if gross else quantity)
            self.count(listing, quantity if gross else value)

    def risk_with(self, listing: Listing, side: int, price: Price, quantity: int) -> int:
        """C19: what the risk would be after `trade`. Nothing changes."""
        traded, option_trades = dict(self.traded), dict(self.option_trades)
        self.trade(listing, side, price, quantity)
        risk = self.risk
        self.trade(listing, side, price, -quantity)
        self.traded, self.option_trades = traded, option_trades
        return risk

    def count_options(self, listing: Listing, premium: Price, quantity: int) -> None:
        self.traded.setdefault(listing.symbol, 0)  # D104: the member has not been idle
        _add(self.option_trades, (listing, premium), quantity)

    def count(self, listing: Listing, amount: int) -> None:
        """Add to `traded`. Under C24, trades net within a security."""
        before = self.traded.get(listing.symbol, 0)
        after = self.traded[listing.symbol] = before + amount
        if listing.rules.credit_rate is None:
            self._general += amount * listing.rules.general_risk
            self._specific += (abs(after) - abs(before)) * listing.rules.specific_risk
        else:
            self._gross[listing] = after

    def start_day(self) -> None:
        self.traded, self._gross, self.option_trades = {}, {}, {}
        self.other_measure = {}
        self._general = self._specific = 0

    @property
    def trade_risk(self) -> int:
        return self._of_trades()

    @property
    def open_risk(self) -> int:
        return self._of_orders()

    # Methods, because every order calls them, and Python calls a method faster than a property.
    def _of_trades(self) -> int:
        risk = abs(self._general) + self._specific
        if self._gross or self.option_trades:
            risk += _at_present_prices(self._gross) + self._option_trade_risk
        return risk

    def _of_orders(self) -> int:
        if self._floating or self._option_orders:
            return self._orders + _at_present_prices(self._floating) + self._option_order_risk
        return self._orders

    @property
    def _option_trade_risk(self) -> int:
        return _of_options(self.option_trades.items()) if self.option_trades else 0

    @property
    def _option_order_risk(self) -> int:
        return _of_options(self._option_orders.items()) if self._option_orders else 0

    @property
    def risk(self) -> int:
        return self.trade_risk + self.open_risk

    @property
    def exceeded(self) -> bool:
        limit = self.limit
        return limit is not None and self.risk > limit * RISK_PER_CENT

    def is_relieved_without(self, listing: Listing, order: Order) -> bool:
        """Orders never net here, so every one adds to the risk."""
        return True

    def check(self, wanted: int, held: int = 0) -> None:
        """C32: refuse what raises the intraday risk and leaves it above the limit."""
        limit, added = self.limit, wanted - held
        if self.blocked and added >= 0:
            raise Refusal(Reason.BLOCKED, f"its clearing member {self.blocked} is in default")
        if limit is None or added < 0:
            return
        if limit == 0:
            raise Refusal(Reason.CREDIT_LIMIT, f"{self.name} has no credit limit")
        risk = self._of_trades() + self._of_orders() + added
        if added and risk > limit * RISK_PER_CENT:
            raise self._over(risk, limit)

    def check_order(self, listing: Listing, wanted: int, held: int = 0) -> None:
        """This model checks an order as it does a negotiated deal."""
        self.check(wanted, held)

    def _over(self, risk: int, limit: Cents) -> Refusal:
        needed = show_money(-(-risk // RISK_PER_CENT))
        return Refusal(
            Reason.CREDIT_LIMIT, f"risk would be {needed}, above the limit {show_money(limit)}"
        )

    def check_cut(self, limit: Cents | None) -> None:
        """C31: a lower limit must stay strictly above what is in use."""
        current = self.limit
        is_cut = limit is not None and (current is None or limit < current)
        if is_cut and self.risk and self.risk >= (limit or 0) * RISK_PER_CENT:
            raise Refusal(
                Reason.CREDIT_LIMIT,
                f"{self.name} uses {show_risk(self.risk)}; a cut must stay above that",
            )


def estimate_other_measure(listing: Listing, amount: int) -> int:
    """Edition 1 stored one measure. Contracts are taken as bought, at the reference price."""
    contract = max(abs(listing.reference), 1) * listing.size
    return -(-abs(amount) // contract) if listing.rules.credit_rate is None else amount * contract


def order_risk(listing: Listing, price: Price | None, quantity: int) -> int:
    """An order's risk. C25: a market order is valued at the last price.

    Under D71, every order is valued at the starting price.
    """
    if (rate := listing.rules.credit_rate) is not None:
        return _starting_price(listing) * quantity * listing.size * rate
    return abs(listing.last_or_reference if price is None else price) * quantity * listing.risk_rate


def option_risk(listing: Listing, premium: Price | None, quantity: int) -> int:
    """D71: an option is measured by its future's starting price, and at least by its premium.

    The strike stands for a future that is not listed, and the last price for a market order's.
    """
    rules, terms, future = listing.rules, listing.instrument.terms, listing.underlying
    assert isinstance(terms, Option)
    price = abs(terms.strike) if future is None else _starting_price(future)
    rate = rules.credit_rate
    if rate is None:
        rate = rules.general_risk + rules.specific_risk
    paid = listing.last_or_reference if premium is None else premium
    return max(price * rate, paid * WHOLE) * quantity * listing.size


def _starting_price(listing: Listing) -> Price:
    rules = listing.rules  # a contract priced at zero can still lose a daily limit
    least = rules.min_daily_limit if rules.allow_nonpositive_prices else 0
    return max(abs(listing.reference), least)


def _dearest_offer(listing: Listing, quantity: int) -> Price:
    """The most that a market order would pay now. An option may have no band to stop it."""
    dearest = listing.last_or_reference
    for level in listing.book.asks.reached_by(None):
        if quantity <= 0:
            break
        quantity -= level.displayed
        if level.price is not None:
            dearest = max(dearest, level.price)
    return dearest


def _add(quantities: dict[_Key, int], key: _Key, quantity: int) -> None:
    if left := quantities.get(key, 0) + quantity:
        quantities[key] = left
    else:
        quantities.pop(key, None)


def _of_options(held: Iterable[tuple[tuple[Listing, Price | None], int]]) -> int:
    return sum(option_risk(listing, premium, quantity) for (listing, premium), quantity in held)


def _at_present_prices(quantities: dict[Listing, int]) -> int:
    return sum(order_risk(each, None, quantity) for each, quantity in quantities.items())


def show_risk(risk: int) -> str:
    return show_money(risk_in_cents(risk))


def risk_in_cents(risk: int) -> Cents:
    return divide_half_up(risk, RISK_PER_CENT)
