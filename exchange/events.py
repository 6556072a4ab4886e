"""Everything that a command can cause. An event's orders are copies, fixed at that moment.

They are stored as arrays. Add a field only at the end, with a default. A field named `text` is
wording for people, and replay does not compare it.
"""

from datetime import date
from enum import StrEnum
from typing import Final, TypeAlias

from msgspec import Struct

from exchange.dropcopy import ClosingPrice, TradeRecord
from exchange.orders import Order, Side
from exchange.refusal import Reason
from exchange.units import Price, Time


class Phase(StrEnum):
    CLOSED = "closed"
    PRE_OPEN = "pre-open"
    CONTINUOUS = "continuous"
    CLOSING_CALL = "closing-call"
    VOLATILITY_AUCTION = "volatility-auction"
    HALTED = "halted"


CONTINUOUS: Final = Phase.CONTINUOUS  # quicker than through the class, where that matters


class _Event(Struct, frozen=True, tag=True, array_like=True, omit_defaults=True, gc=False):
    pass


class Refused(_Event, frozen=True):
    """Always the last event of its command."""

    reason: Reason
    text: str


class Answered(_Event, frozen=True):
    """An operator command's result, and always its last event."""

    text: str


class Accepted(_Event, frozen=True):
    order: Order


class Amended(_Event, frozen=True):
    order: Order
    previous_id: str


class Restated(_Event, frozen=True):
    """The exchange changed a live order's terms."""

    order: Order
    text: str


class Removed(_Event, frozen=True):
    """Cancelled or expired, as the order's status says."""

    order: Order
    text: str
    previous_id: str = ""  # set when the member asked


class Traded(_Event, frozen=True):
    trade_id: int
    price: Price
    quantity: int
    buy: Order
    sell: Order
    aggressor: Side | None  # None in an auction


class Cleared(_Event, frozen=True):
    """C15: the clearing house acknowledges a trade."""

    trade: TradeRecord
    settlement_date: date


class MarketMoved(_Event, frozen=True):
    time: Time
    market: str
    phase: Phase


class Interrupted(_Event, frozen=True):
    """One instrument left its market's phase, for a halt or a volatility auction."""

    time: Time
    symbol: str
    phase: Phase
    text: str


class Resumed(_Event, frozen=True):
    time: Time
    symbol: str
    phase: Phase


class Closed(_Event, frozen=True):
    price: ClosingPrice


class DayBegan(_Event, frozen=True):
    day: date


Event: TypeAlias = (
    Refused
    | Answered
    | Accepted
    | Amended
    | Restated
    | Removed
    | Traded
    | Cleared
    | MarketMoved
    | Interrupted
    | Resumed
    | Closed
    | DayBegan
)
