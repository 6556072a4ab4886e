"""What a timer can be for, and what a snapshot keeps of the timeline."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from exchange.units import Time


class Alarm(StrEnum):
    NEW_DAY = "new-day"
    SCHEDULE = "schedule"
    AUCTION_END = "auction-end"
    CLEARING = "clearing"  # the next step of its timetable
    CALL_DUE = "call-due"
    HALT_END = "halt-end"
    EXPIRY = "expiry"  # of an order
    PROPOSAL_END = "proposal-end"
    LIMITS_BACK = "limits-back"
    STEP_UP = "step-up"
    STEP_DOWN = "step-down"


class TimelineState(Struct):
    now: Time
    today: date
    seed: int
    draws: int = 0
    timers: list[tuple[Time, Alarm, str]] = []
