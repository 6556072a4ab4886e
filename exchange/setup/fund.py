"""The [fund] settings."""

from dataclasses import dataclass

from exchange.setup import values
from exchange.setup.reading import setting
from exchange.units import Cents


@dataclass(frozen=True, slots=True, kw_only=True)
class FundRules:
    initial_share: Cents = setting(values.money, 100_000_00)  # C49
