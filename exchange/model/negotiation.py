"""What two members can agree outside the book, and what the records say of a past trade.

These records are stored as arrays. Add a field only at the end, with a default.
"""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from exchange.base.units import Price, Time
from exchange.model.dropcopy import TradeRecord
from exchange.model.orders import BUY, Order, OrderRequest, Side
from exchange.model.statistics import Statistics


class _Record(Struct, frozen=True, array_like=True, omit_defaults=True):
    pass


class Stage(StrEnum):
    ALLEGED = "alleged"  # waiting for the other member
    AGREED = "agreed"  # waiting for the operator
    DONE = "done"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


class Deal(_Record, frozen=True):
    """A proposal to trade, or with `cancels` to cancel a trade."""

    id: int
    report_id: str  # the proposer's TradeReportID
    proposer: Side
    buy: OrderRequest
    sell: OrderRequest
    price: Price
    quantity: int
    day: date
    cancels: TradeRecord | None = None
    stage: Stage = Stage.ALLEGED

    @property
    def own(self) -> OrderRequest:
        return self.buy if self.proposer is BUY else self.sell

    @property
    def contra(self) -> OrderRequest:
        return self.sell if self.proposer is BUY else self.buy


class Negotiations(Struct):
    """The proposals that are still undecided."""

    open: dict[int, Deal] = {}
    last_id: int = 0
    closes: dict[str, tuple[date, Time]] = {}  # each market's latest, which T27 counts from


class PastTrade(_Record, frozen=True):
    """The exchange keeps no finished trade, so a command that changes one brings all this."""

    trade: TradeRecord
    buy: Order
    sell: Order
    # The first, highest, lowest and last prices of that day's book trades on either side of it.
    earlier: tuple[Price, ...] = ()
    later: tuple[Price, ...] = ()
    close: tuple[Price, Statistics] | None = None  # that day's, if it has been published
