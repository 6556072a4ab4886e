"""The stored state of one market, and of one instrument."""

from datetime import date

from msgspec import Struct

from exchange.base.units import Duration, Price, Time
from exchange.model.events import Phase
from exchange.model.statistics import Statistics


class MarketState(Struct):
    name: str
    phase: Phase = Phase.CLOSED
    halted: bool = False  # the phase runs on underneath a halt
    opened_at: Time = 0
    closed_on: date | None = None
    trades: int = 0  # today, like all below
    moved: dict[Phase, Duration] = {}  # how much later than scheduled each step is
    extended: Duration = 0
    lost: Duration = 0  # to halts, which T2 lets the operator add back
    halted_at: Time = 0

    @property
    def shown_phase(self) -> Phase:
        return Phase.HALTED if self.halted else self.phase

    def has_begun(self, today: date) -> bool:
        return self.phase is not Phase.CLOSED or self.closed_on == today


class ClosedDay(Struct, array_like=True):
    price: Price
    figures: Statistics  # a copy, with its evidence


class ListingState(Struct):
    reference: Price  # the previous close
    statistics: Statistics
    unpriced: bool = False  # T9: a new listing, before its first trade
    suspended: bool = False
    adjusted_on: date | None = None  # T11: the last day whose entitlements are in the reference
    ended: bool = False  # its last trading day is over
    # The rest lasts for one session.
    in_session: bool = False  # it has opened and not yet closed
    period: Phase = Phase.CLOSED  # the last of its market's phases that it has entered
    last: Price | None = None
    last_continuous: Price | None = None
    auction_price: Price | None = None
    limit_centre: Price | None = None  # T7, T9: where the daily limits have moved to
    limits_lifted: bool = False
    steps_down: int = 0  # D62
    steps_up: int = 0
    halted: bool = False
    interrupted: bool = False  # in a volatility auction
    extended: bool = False
    blackout_from: Time | None = None
    # D86: the previous close, if a cancellation has changed it. The session keeps its limits.
    corrected_reference: Price | None = None
    closed_days: list[ClosedDay] = []  # the latest, oldest first. These outlast a session
    # T11: by record date, when the latest actions went ex. A changed calendar does not move these.
    went_ex: dict[date, date] = {}
