"""The figures behind a member's order-to-trade ratio (D74, D75)."""

from fractions import Fraction

from msgspec import Struct


class Activity(Struct, array_like=True):
    """One member's day in one product, in continuous trading."""

    orders: int = 0
    order_volume: int = 0
    transactions: int = 0
    traded_volume: int = 0

    @property
    def by_count(self) -> Fraction:
        return Fraction(self.orders, max(self.transactions, 1)) - 1

    @property
    def by_volume(self) -> Fraction:
        return Fraction(self.order_volume, max(self.traded_volume, 1)) - 1
