"""What clearing has captured on the current trade day."""

from datetime import date

from msgspec import Struct

from exchange.base.units import Cents
from exchange.model.dropcopy import TradeRecord
from exchange.model.orders import Side


class Totals(Struct, array_like=True):
    trades: int = 0
    quantity: int = 0
    value: Cents = 0


class Flow(Struct, array_like=True):
    bought: Cents = 0
    sold: Cents = 0
    is_derivative: bool = False


class Offer(Struct, frozen=True):
    """C18: a request to give up a leg to another sub-account."""

    trade: TradeRecord
    side: Side
    sub_account: str
    reason: str


class EarlierRules(Struct, frozen=True):
    """The settings under which an instrument's trades were booked, before one of them changed."""

    last_trade: int  # the id of the venue's last trade before the change
    changed_on: date
    settlement_days: int
    deal_uses_credit: bool
    assume_delivery: bool


class DayState(Struct):
    totals: dict[str, Totals] = {}  # C17, by symbol
    flows: dict[str, dict[str, Flow]] = {}  # by account and symbol, without block trades
    given_up: dict[str, str] = {}  # C18: the sub-account of each moved leg, by an id such as 17B
    offers: dict[str, Offer] = {}  # by the same ids, until the other member answers
    declared: list[tuple[str, str]] = []  # C3: (clearing member, trading member) for today
    paid_for_clients: dict[str, Cents] = {}  # by client account: what its member received, net
    # By earlier trade day: when its futures and options are paid for, and the series that traded.
    series_traded: dict[date, tuple[date, list[str]]] = {}
    taken: list[str] = []  # by function name, the steps that were over when the times changed
