"""The house's day, step by step (C11)."""

from collections.abc import Callable
from datetime import date, time
from functools import lru_cache
from typing import Final

from exchange.base.calendar import Calendar
from exchange.base.timeline import Alarm
from exchange.base.units import Time
from exchange.clearing.capture_state import DayState
from exchange.clearing.corporate import actions
from exchange.clearing.default import declaration, procedure, sanctions
from exchange.clearing.derivatives import expiry
from exchange.clearing.fund import upkeep
from exchange.clearing.risk import limits
from exchange.clearing.settlement.cycles import run_cycle
from exchange.clearing.settlement.instructions import end_instructions
from exchange.clearing.state import ClearingState


def steps(clearing: ClearingState) -> list[tuple[time, Callable[[ClearingState], None]]]:
    """Steps at the same time run in this order."""
    rules = clearing.rules
    *earlier, last = rules.cycles_at
    # With delivery assumed, one cycle does it all, and obligations show until it has run.
    cycles = [(rules.stage_a_at, stage_a), *((clock, cycle) for clock in earlier)]
    return [
        *([] if rules.assume_delivery else cycles),
        (rules.limits_at, before_opening),
        (last, last_cycle),
        (rules.self_cure_deadline, procedure.at_self_cure_deadline),
        (rules.finalise_at, finalise),
        (rules.risk_at, evening_risk),
    ]


@lru_cache(maxsize=64)
def _moment(calendar: Calendar, day: date, clock: time) -> Time:
    """Cached: every step reads all the day's times, and a manual clock may jump a year."""
    return calendar.at(day, clock)


def wait_for_step(clearing: ClearingState) -> None:
    timeline, calendar = clearing.timeline, clearing.setup.calendar
    moments = (_moment(calendar, timeline.today, clock) for clock, _ in steps(clearing))
    timeline.clear(Alarm.CLEARING, "")
    if later := [moment for moment in moments if moment > timeline.now]:
        timeline.set(Alarm.CLEARING, "", min(later))


def take_steps(clearing: ClearingState) -> None:
    timeline, paused = clearing.timeline, clearing.settlement.paused_until
    if paused is None or timeline.today > paused:  # C12
        for clock, step in steps(clearing):
            due = _moment(clearing.setup.calendar, timeline.today, clock) == timeline.now
            if due and (clearing.settles_today or step in _WHILE_SETTLEMENT_IS_CLOSED):
                step(clearing)
    wait_for_step(clearing)


def stage_a(clearing: ClearingState) -> None:
    run_cycle(clearing, with_cash=False)


def cycle(clearing: ClearingState) -> None:
    run_cycle(clearing)
    declaration.review(clearing)


def last_cycle(clearing: ClearingState) -> None:
    run_cycle(clearing, last=True)
    end_instructions(clearing)
    declaration.note_fails(clearing)
    declaration.review(clearing)


def before_opening(clearing: ClearingState) -> None:
    if any(batch.overdue for batch in clearing.settlement.batches):
        run_cycle(clearing, overdue_only=True)  # a fail cured overnight avoids the block (C61)
    sanctions.collect_fines(clearing)
    declaration.before_opening(clearing)


def finalise(clearing: ClearingState) -> None:
    clearing.positions.finalise()
    expiry.settle_delivered(clearing)


def evening_risk(clearing: ClearingState) -> None:
    limits.run_risk(clearing, with_today=True)


_WHILE_SETTLEMENT_IS_CLOSED: Final = (finalise, evening_risk)


def run_day_end(clearing: ClearingState) -> None:
    """The evening's steps at once, for the operator."""
    if clearing.settles_today:
        last_cycle(clearing)
    finalise(clearing)
    evening_risk(clearing)


def end_day(clearing: ClearingState) -> None:
    """At midnight, for whatever traded or closed after the evening's steps."""
    expiry.end_day(clearing)
    finalise(clearing)
    evening_risk(clearing)
    upkeep.end_day(clearing)
    clearing.day = DayState()


def start_day(clearing: ClearingState) -> None:
    actions.apply_due(clearing)
    actions.redeem_matured(clearing)
    limits.run_risk(clearing, with_today=False)
    upkeep.start_day(clearing)
    limits.refresh(clearing)
    wait_for_step(clearing)
