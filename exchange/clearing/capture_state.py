"""What clearing has taken in on the present trade day."""

from msgspec import Struct

from exchange.units import Cents


class Totals(Struct, array_like=True):
    trades: int = 0
    quantity: int = 0
    value: Cents = 0


class Flow(Struct, array_like=True):
    bought: Cents = 0
    sold: Cents = 0


class DayState(Struct):
    totals: dict[str, Totals] = {}  # C17, by symbol
    flows: dict[str, dict[str, Flow]] = {}  # by account and symbol, without block trades
    given_up: dict[str, str] = {}  # C18: the sub-account of each moved leg, by an id such as 17B
