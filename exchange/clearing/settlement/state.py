"""What each depository participant has settled so far in each open batch."""

from datetime import date

from msgspec import Struct

from exchange.base.units import Cents
from exchange.clearing.ledger import HOUSE


class Tally(Struct, array_like=True):
    sold: Cents = 0
    bought: Cents = 0
    paid_in: Cents = 0  # less what it has been paid


class BatchState(Struct):
    trade_date: date
    settles: date
    tallies: dict[str, Tally] = {}  # by participant
    overdue: bool = False  # its last cycle has passed
    failed: dict[str, date] = {}  # C60: the day on which each member was found to fail
    past_deadline: list[str] = []  # C64: those of them whose time to cure has run out
    # By member with a ring fence, and client account: what has settled, net, and is not yet paid.
    fenced: dict[str, dict[str, Cents]] = {}
    had_cycle: bool = True  # a close-out or a market claim can open a batch before its first

    def has_started(self, today: date) -> bool:
        """Edition 1 did not record `had_cycle`, so the date is checked too."""
        return self.had_cycle and self.settles <= today


class SettlementState(Struct):
    batches: list[BatchState] = []
    paused_until: date | None = None  # C12
    early: dict[int, str] = {}  # C58: by block trade, the side that has asked to settle now

    def of(self, trade_date: date, settles: date) -> BatchState:
        for batch in self.batches:
            if (batch.trade_date, batch.settles) == (trade_date, settles):
                return batch
        self.batches.append(batch := BatchState(trade_date, settles, had_cycle=False))
        return batch

    def house_tally(self, trade_date: date, settles: date) -> Tally:
        """What the house settles in a batch, in the place of its members."""
        return self.of(trade_date, settles).tallies.setdefault(HOUSE, Tally())
