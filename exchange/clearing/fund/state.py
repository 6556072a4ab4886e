"""What the fund remembers."""

from msgspec import Struct

from exchange.units import Cents


class FundState(Struct):
    required: dict[str, Cents] = {}  # C52, by account
