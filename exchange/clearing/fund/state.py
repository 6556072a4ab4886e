"""The fund's stored state."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from exchange.base.units import Cents


class Sample(Struct, frozen=True, array_like=True):
    """All that sizing needs of one business day."""

    day: date
    margins: dict[str, Cents]  # before the open, of the accounts that took trades or had holdings
    liquidity: Cents  # W of C50
    stress: Cents  # C51: the worst member's loss beyond its collateral


class Size(Struct, frozen=True):
    day: date
    days: int  # how many days' samples it is based on
    market: Cents
    liquidity: Cents
    stress: Cents
    total: Cents


class Purpose(StrEnum):
    TOP_UP = "top-up"  # C53, G2, G14
    REFUND = "refund"
    LOSS = "uncovered loss"  # C72, G13
    DRAWING = "drawing"  # G3


class Due(Struct, array_like=True):
    account: str
    purpose: Purpose
    amount: Cents  # what is still to pay
    day: date
    defaulter: str = ""
    is_levy: bool = False  # G2: a top-up that no guarantee can pay


class Period(Struct):
    """C79: one half-year. The last three are balances, as at its latest day's end."""

    contributions: Cents = 0
    income: Cents = 0
    costs: Cents = 0
    losses: Cents = 0
    recoveries: Cents = 0
    payouts: Cents = 0
    assets: Cents = 0
    claims: Cents = 0
    borrowing: Cents = 0


class Interest(Struct, array_like=True):
    """G12: kept unrounded, so that charging it day by day loses nothing."""

    until: date
    accrued: int = 0  # cents times rate times days


class FundState(Struct):
    required: dict[str, Cents] = {}  # C52, by account
    ported: dict[str, Cents] = {}  # C49: what opened each ported fund share
    samples: list[Sample] = []  # oldest first
    heavier_sides: list[dict[str, Cents]] = []  # H of C50 by member, for the last four days
    size: Size | None = None
    announce_on: date | None = None  # C53: N+1
    dues: list[Due] = []
    periods: dict[str, Period] = {}  # by a name such as 2027-H1
    reported: dict[str, Cents] = {}  # the balance of each fund share that `periods` accounts for
    interest: dict[str, Interest] = {}  # by defaulter
    counts_guarantees: bool = False  # G1: in edition 1, these figures were of cash alone
