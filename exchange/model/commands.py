"""Everything that can change the exchange. The journal is a list of these.

They are stored as arrays. Add a field only at the end, with a default.
"""

from typing import Any, TypeAlias

from msgspec import Struct

from exchange.base.units import Price, Time
from exchange.model.dropcopy import TradeRecord
from exchange.model.negotiation import PastTrade
from exchange.model.orders import OrderRequest, Side


class _Command(Struct, frozen=True, tag=True, array_like=True, omit_defaults=True, gc=False):
    time: Time


class Configure(_Command, frozen=True):
    """Load a venue file's reference data. The first command of every journal."""

    document: dict[str, Any]
    seed: int


class Tick(_Command, frozen=True):
    """Time has passed."""


class Enter(_Command, frozen=True):
    request: OrderRequest


class Amend(_Command, frozen=True):
    order_id: int
    request: OrderRequest


class Cancel(_Command, frozen=True):
    order_id: int
    session: str
    member: str
    cl_ord_id: str  # the request's own id


class Withdraw(_Command, frozen=True):
    """Cancel all of a member's orders that match. A filter that is left empty matches all."""

    member: str
    why: str
    session: str = ""
    symbol: str = ""
    market: str = ""
    side: Side | None = None
    cl_ord_id: str = ""
    asked: bool = False  # by the member, as opposed to done for its protection


class Quote(_Command, frozen=True):
    """D36: a two-sided quote. Each request's quantity is the open quantity of that side."""

    bid: OrderRequest
    ask: OrderRequest


class CancelQuotes(_Command, frozen=True):
    member: str
    symbols: tuple[str, ...] = ()  # none means all


class AskForQuote(_Command, frozen=True):
    request: OrderRequest  # gives the member, the symbol and any quantity
    side: Side | None = None


class Propose(_Command, frozen=True):
    """Propose a deal. The other member's request has no session until that member accepts."""

    report_id: str
    proposer: Side
    buy: OrderRequest
    sell: OrderRequest
    price: Price


class AskToCancel(_Command, frozen=True):
    report_id: str
    member: str
    past: PastTrade


class Accept(_Command, frozen=True):
    deal_id: int
    request: OrderRequest


class Decline(_Command, frozen=True):
    deal_id: int
    member: str


class Bust(_Command, frozen=True):
    """The operator cancels a trade."""

    past: PastTrade
    why: str
    by_consent: bool = False


class Correct(_Command, frozen=True):
    past: PastTrade
    quantity: int
    price: Price
    why: str


class Reassign(_Command, frozen=True):
    past: PastTrade
    side: Side
    account: str
    member: str = ""  # who asks, unless it is the operator


class GiveUp(_Command, frozen=True):
    """Move one leg to another clearing account."""

    trade: TradeRecord
    side: Side
    sub_account: str
    reason: str
    member: str = ""  # the clearing member that asks, unless it is the house


class Operate(_Command, frozen=True):
    """A line from the operator command table."""

    user: str
    words: tuple[str, ...]
    member: str = ""  # set when a clearing member gave it


Command: TypeAlias = (
    Configure
    | Tick
    | Enter
    | Amend
    | Cancel
    | Withdraw
    | Quote
    | CancelQuotes
    | AskForQuote
    | Propose
    | AskToCancel
    | Accept
    | Decline
    | Bust
    | Correct
    | Reassign
    | GiveUp
    | Operate
)
