"""What one corporate action gives for a quantity of a security: cash, new units, or both."""

from fractions import Fraction
from typing import NamedTuple

from exchange.base.units import CENT, Cents, Price
from exchange.clearing.risk.margin import cents
from exchange.products.terms import ONE
from exchange.refdata.instruments import Instrument


class Conversion(NamedTuple):
    instrument: Instrument
    name: str  # such as "dividend of 0.30"
    cash: Price  # for each old unit
    ratio: Fraction  # new units for each old one: 1 for a dividend, and 0 for a redemption
    price: Price  # of a new unit, at which a fraction of one is paid for

    @property
    def symbol(self) -> str:
        return self.instrument.symbol

    @property
    def memo(self) -> str:
        return f"{self.symbol} {self.name}"

    def units(self, quantity: int) -> int:
        """The whole new units for an old quantity."""
        return quantity * self.ratio.numerator // self.ratio.denominator

    def cash_for(self, quantity: int, units: int) -> Cents:
        """The cash that, with `units` new units, makes up for an old quantity."""
        value = quantity * self.cash + (quantity * self.ratio - units) * self.price
        return cents(value * self.instrument.terms.size / (CENT * ONE))
