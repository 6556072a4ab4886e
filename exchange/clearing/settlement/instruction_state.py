"""Bilateral instructions: those that are open, and those that have lately finished (C59)."""

from datetime import date
from enum import StrEnum

from msgspec import Struct, field

from exchange.base.units import Cents, Price


class Direction(StrEnum):
    DELIVER = "deliver"
    RECEIVE = "receive"


class Payment(StrEnum):
    DVP = "dvp"
    FREE = "free"


class Progress(StrEnum):
    UNMATCHED = "unmatched"
    MATCHED = "matched"
    SETTLED = "settled"
    CANCELLED = "cancelled"


class Instruction(Struct, omit_defaults=True):
    """C59a: one depository participant's half of a transfer."""

    id: int
    participant: str = field(name="operator")
    counterparty: str  # the other participant
    direction: Direction
    payment: Payment
    reason: str
    amount: Cents
    trade_date: date
    settles: date
    symbol: str
    quantity: int
    place: str  # of settlement
    account: str  # the securities account
    held: bool = False
    code: str = ""  # for matching
    trade_place: str = ""
    reference: str = ""
    price: Price | None = None
    comment: str = ""
    status: Progress = Progress.UNMATCHED
    match: int = 0  # the other half
    cancel_asked: bool = False
    note: str = ""  # why it was cancelled

    @property
    def is_open(self) -> bool:
        return self.status in (Progress.UNMATCHED, Progress.MATCHED)


class InstructionsState(Struct):
    last_id: int = 0
    by_id: dict[int, Instruction] = {}  # oldest first
