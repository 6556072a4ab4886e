"""The figures by which a market maker's day is judged."""

from msgspec import Struct

from exchange.base.units import WHOLE, Duration, Price, Rate, divide_half_up


class Quoting(Struct, array_like=True):
    """D79: one member's day in one series."""

    obliged: Duration = 0
    compliant: Duration = 0
    quoted: Duration = 0  # continuous trading with both sides in the book
    spread_time: int = 0  # the sum of spread times duration, over `quoted`
    size_time: int = 0  # the same for the smaller side
    requests: int = 0
    answered: int = 0

    @property
    def presence(self) -> Rate | None:
        """Rounded down, so that a shortfall never shows as the minimum."""
        return self.compliant * WHOLE // self.obliged if self.obliged else None

    @property
    def average_spread(self) -> Price | None:
        return divide_half_up(self.spread_time, self.quoted) if self.quoted else None

    @property
    def average_size(self) -> int | None:
        """In hundredths."""
        return divide_half_up(100 * self.size_time, self.quoted) if self.quoted else None
