"""The house's day, step by step (C11)."""

from collections.abc import Callable
from datetime import date, time
from functools import lru_cache
from typing import Final, TypeAlias

from exchange.base.calendar import Calendar
from exchange.base.timeline import Alarm
from exchange.base.units import Time
from exchange.clearing import earlier_rules
from exchange.clearing.capture_state import DayState
from exchange.clearing.corporate import actions
from exchange.clearing.default import declaration, procedure, sanctions
from exchange.clearing.derivatives import expiry
from exchange.clearing.fund import upkeep
from exchange.clearing.risk import limits
from exchange.clearing.settlement.cycles import run_cycle
from exchange.clearing.settlement.instructions import end_instructions
from exchange.clearing.state import ClearingState
from exchange.refdata.clearing import ClearingRules
from exchange.refdata.setup import Setup

Step: TypeAlias = Callable[[ClearingState], None]


def steps(rules: ClearingRules) -> list[tuple[time, Step]]:
    """Steps at the same time run in this order."""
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


def _timed(setup: Setup, day: date) -> list[tuple[Time, Step]]:
    return [(_moment(setup.calendar, day, clock), step) for clock, step in steps(setup.clearing)]


def wait_for_step(clearing: ClearingState) -> None:
    timeline = clearing.timeline
    timeline.clear(Alarm.CLEARING, "")
    if later := [at for at, _ in _timed(clearing.setup, timeline.today) if at > timeline.now]:
        timeline.set(Alarm.CLEARING, "", min(later))


def take_steps(clearing: ClearingState) -> None:
    timeline = clearing.timeline
    _take(clearing, [s for at, s in _timed(clearing.setup, timeline.today) if at == timeline.now])


def adopt(clearing: ClearingState, before: Setup) -> None:
    """Follow new times or a new time zone, so that no daily step is skipped or taken twice."""
    timeline, day = clearing.timeline, clearing.day
    old, new = _timed(before, timeline.today), _timed(clearing.setup, timeline.today)
    if old == new:
        wait_for_step(clearing)
        return
    over = [step for at, step in old if at <= timeline.now and step is not cycle]
    day.taken = list(dict.fromkeys([*day.taken, *(step.__name__ for step in over)]))
    to_come = [step for _, step in old if step is not cycle and step.__name__ not in day.taken]
    _take(clearing, [step for step in _passed(clearing) if step in to_come])


def _passed(clearing: ClearingState) -> list[Step]:
    """Today's steps whose time has come, in order."""
    timed = sorted(_timed(clearing.setup, clearing.timeline.today), key=lambda each: each[0])
    return [step for at, step in timed if at <= clearing.timeline.now]


def _take(clearing: ClearingState, due: list[Step]) -> None:
    paused = clearing.settlement.paused_until
    if paused is None or clearing.timeline.today > paused:  # C12
        for step in due:
            if not (clearing.settles_today or step in _WHILE_SETTLEMENT_IS_CLOSED):
                continue
            if step.__name__ not in clearing.day.taken:
                step(clearing)
            elif step is last_cycle:  # fails have been declared once; it can still settle them
                cycle(clearing)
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
    earlier_rules.forget_settled(clearing)
    clearing.day = DayState()


def start_day(clearing: ClearingState) -> None:
    actions.apply_due(clearing)
    actions.redeem_matured(clearing)
    limits.run_risk(clearing, with_today=False)
    upkeep.start_day(clearing)
    limits.refresh(clearing)
    _take(clearing, _passed(clearing))  # a step at midnight, or one that a new time zone passed
