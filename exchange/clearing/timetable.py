"""The house's day, step by step (C11)."""

from collections.abc import Callable
from datetime import date, time
from functools import lru_cache

from exchange.calendar import Calendar
from exchange.clearing.books import Books
from exchange.clearing.capture_state import DayState
from exchange.clearing.default import procedure, sanctions, standing
from exchange.clearing.derivatives import expiry
from exchange.clearing.fund import upkeep
from exchange.clearing.risk import limits
from exchange.clearing.settlement.cycles import run_cycle
from exchange.clearing.settlement.instructions import end_instructions
from exchange.timeline import Alarm
from exchange.units import Time


def steps(books: Books) -> list[tuple[time, Callable[[Books], None]]]:
    """Steps at the same time run in this order."""
    rules = books.rules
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
    """Every step looks at all the day's times, and a manual clock may cross a year at once."""
    return calendar.at(day, clock)


def wait_for_step(books: Books) -> None:
    timeline, calendar = books.timeline, books.setup.calendar
    moments = (_moment(calendar, timeline.today, clock) for clock, _ in steps(books))
    timeline.clear(Alarm.CLEARING, "")
    if later := [moment for moment in moments if moment > timeline.now]:
        timeline.set(Alarm.CLEARING, "", min(later))


def take_steps(books: Books) -> None:
    timeline, paused = books.timeline, books.settlement.paused_until
    if paused is None or timeline.today > paused:  # C12
        for clock, step in steps(books):
            if _moment(books.setup.calendar, timeline.today, clock) == timeline.now:
                step(books)
    wait_for_step(books)


def stage_a(books: Books) -> None:
    run_cycle(books, with_cash=False)


def cycle(books: Books) -> None:
    run_cycle(books)
    standing.review(books)


def last_cycle(books: Books) -> None:
    run_cycle(books, last=True)
    end_instructions(books)
    standing.note_fails(books)
    standing.review(books)


def before_opening(books: Books) -> None:
    if any(batch.overdue for batch in books.settlement.batches):
        run_cycle(books, overdue_only=True)  # a fail cured overnight avoids the block (C61)
    sanctions.collect_fines(books)
    standing.before_opening(books)


def finalise(books: Books) -> None:
    books.positions.finalise()
    expiry.settle_delivered(books)


def evening_risk(books: Books) -> None:
    limits.run_risk(books, with_today=True)


def end_day(books: Books) -> None:
    """At midnight, for whatever traded or closed after the evening's steps."""
    expiry.end_day(books)
    finalise(books)
    evening_risk(books)
    upkeep.end_day(books)
    books.day = DayState()


def start_day(books: Books) -> None:
    limits.run_risk(books, with_today=False)
    upkeep.start_day(books)
    limits.refresh(books)
    wait_for_step(books)
