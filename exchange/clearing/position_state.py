"""A position, and the keys by which positions are summed."""

from datetime import date
from typing import NamedTuple, TypeAlias

from msgspec import Struct

from exchange.base.units import Cents, divide_half_up
from exchange.model.orders import Side


class Position(Struct, array_like=True, omit_defaults=True, gc=False):
    """C20: legs added up. Buys and sales are never offset. Amounts are what is still open."""

    id: int
    trade_date: date
    settles: date
    member: str  # the clearing member
    account: str
    sub_account: str
    trading_member: str
    investor: str  # the order's Account, if it gave one
    cl_ord_id: str
    symbol: str
    side: Side
    block_trade: int  # C58: the trade's id if it settles bilaterally, or else 0
    quantity: int = 0
    value: Cents = 0
    final: bool = False
    participant: str = ""  # C43: who settles it, if not its member
    securities_account: str = ""  # C46: empty until it is named
    reserved: int = 0  # of a sale
    in_cycle: bool = False  # a cycle has started on it, so its account cannot change
    fees: Cents = 0  # C41: shown in the gross amount, and never settled by the house
    recalled: bool = False  # C44: taken back, so not allocated to a participant by default

    @property
    def settler(self) -> str:
        return self.participant or self.member

    @property
    def gross(self) -> Cents:
        """C41: what the investor pays, or is paid."""
        return self.value + self.side * self.fees

    @property
    def key(self) -> "Key":
        return (
            self.trade_date,
            self.settles,
            self.member,
            self.account,
            self.sub_account,
            self.trading_member,
            self.investor,
            self.cl_ord_id,
            self.symbol,
            self.side,
            self.block_trade,
        )

    def value_of(self, quantity: int) -> Cents:
        """C55: a part is priced pro rata."""
        return divide_half_up(self.value * quantity, self.quantity)


Key: TypeAlias = tuple[date, date, str, str, str, str, str, str, str, Side, int]


class BatchKey(NamedTuple):
    """C10: each trade day is cleared apart."""

    trade_date: date
    settles: date


class ObligationKey(NamedTuple):
    trade_date: date
    settlement_date: date
    member: str
    asset: str


class Exposure(NamedTuple):
    """Bought less sold."""

    quantity: int
    value: Cents


class PositionsState(Struct):
    open: list[Position] = []
    last_id: int = 0
