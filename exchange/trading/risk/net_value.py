"""Pre-trade credit under the net-value model: purchases less sales against the limit (G9, G10)."""

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import WHOLE, Price
from exchange.model.orders import Order, OrderRequest
from exchange.trading.book.listing import Listing
from exchange.trading.risk.credit import RISK_PER_CENT, CreditLine


class NetValueLine(CreditLine):
    """Its sums are signed: a purchase counts up and a sale down, in any instrument.

    Options are apart. A premium says little of the risk, so they add to it as under D71.
    """

    __slots__ = ()

    def risk_of(
        self, listing: Listing, request: OrderRequest, price: Price | None, quantity: int
    ) -> int:
        if listing.is_option:
            return super().risk_of(listing, request, price, quantity)
        return _value(listing, price, request.side * quantity)

    def hold(self, listing: Listing, order: Order, quantity: int) -> None:
        if listing.is_option:
            super().hold(listing, order, quantity)
        elif order.price is None:
            self._float(listing, order.request.side * quantity)
        else:
            self._orders += _value(listing, order.price, order.request.side * quantity)

    def trade(self, listing: Listing, side: int, price: Price, quantity: int) -> None:
        if listing.is_option:
            super().trade(listing, side, price, quantity)
        else:
            self.count(listing, side * price * quantity * listing.size)

    def count(self, listing: Listing, amount: int) -> None:
        self.traded[listing.symbol] = self.traded.get(listing.symbol, 0) + amount
        self._general += amount * WHOLE

    @property
    def _open(self) -> int:
        return self._orders + sum(_value(each, None, n) for each, n in self._floating.items())

    @property
    def open_risk(self) -> int:
        return abs(self._open) + self._option_order_risk

    @property
    def risk(self) -> int:
        return abs(self._general + self._open) + self._option_trade_risk + self._option_order_risk

    def is_relieved_without(self, listing: Listing, order: Order) -> bool:
        held = self.risk_of(listing, order.request, order.price, order.leaves)
        net = self._general + self._open
        return listing.is_option or abs(net - held) < abs(net)

    def check(self, wanted: int, held: int = 0) -> None:
        """A negotiated deal uses no credit. Only a blocked clearing member stops it."""
        if self.blocked and wanted >= held:
            raise Refusal(Reason.BLOCKED, f"its clearing member {self.blocked} is in default")

    def check_order(self, listing: Listing, wanted: int, held: int = 0) -> None:
        """G10: refuse what raises the absolute net value and leaves it above the limit."""
        self.check(abs(wanted), abs(held))
        if self.limit is not None:
            net, added = self._general + self._open, wanted - held
            options = self._option_trade_risk + self._option_order_risk
            risk = options + (abs(net) + added if listing.is_option else abs(net + added))
            if risk > max(options + abs(net), self.limit * RISK_PER_CENT):
                raise self._over(risk, self.limit)


def _value(listing: Listing, price: Price | None, quantity: int) -> int:
    price = listing.last_or_reference if price is None else price
    return price * quantity * listing.size * WHOLE
