"""Settlement dates, and moving them when days are suspended or become holidays (C10, C12)."""

from collections.abc import Collection
from datetime import date, timedelta
from functools import cache

from exchange.base.calendar import Calendar
from exchange.clearing.state import ClearingState
from exchange.refdata.setup import Setup


def settles(clearing: ClearingState, symbol: str, trade_date: date) -> date:
    instrument = clearing.setup.instruments[symbol]
    if instrument.life:
        return next_day(clearing, trade_date)
    if not (suspended := clearing.membership.suspended_days):
        return instrument.settles(trade_date)
    calendar = _without(instrument.calendar, suspended)
    return _count_on(calendar, trade_date, instrument.rules.settlement_days)


def next_day(clearing: ClearingState, day: date) -> date:
    """D90, D94: when a day's variation margin and premiums are due."""
    calendar, suspended = clearing.setup.calendar, clearing.membership.suspended_days
    return (_without(calendar, suspended) if suspended else calendar).after(day)


def suspend(clearing: ClearingState, through: date | None) -> None:
    """C12: suspend clearing from today through a date. With no date, resume it today."""
    today, had = clearing.timeline.today, clearing.membership.suspended_days
    length = (through - today).days + 1 if through else 0
    oldest = min((key.trade_date for key in clearing.positions.batches), default=today)
    past = [day for day in had if oldest <= day < today]
    clearing.membership.suspended_days = past + [today + timedelta(n) for n in range(length)]
    clearing.settlement.paused_until = through
    redate(clearing, clearing.setup, had)


def redate(clearing: ClearingState, before: Setup, was_suspended: Collection[date]) -> None:
    """Move settlement dates after a calendar change.

    Each position keeps its number of clearing days. A batch that has started keeps its date.
    """
    today = clearing.timeline.today
    started = {(batch.trade_date, batch.settles) for batch in clearing.settlement.batches}

    @cache
    def moved(symbol: str, traded: date, due: date) -> date:
        old = _without(before.instruments[symbol].calendar, was_suspended)
        new = _without(
            clearing.setup.instruments[symbol].calendar, clearing.membership.suspended_days
        )
        between = (traded + timedelta(n + 1) for n in range((due - traded).days))
        days = sum(map(old.is_business_day, between))
        if not old.is_business_day(traded):  # a same-day settlement may have been put off
            days = min(days, before.instruments[symbol].rules.settlement_days)
        return max(_count_on(new, traded, days), today)

    told: dict[tuple[str, date, date], None] = {}
    for position in list(clearing.positions):
        traded, due = position.trade_date, position.settles
        if due < today or (traded, due) in started:
            continue
        if (day := moved(position.symbol, traded, due)) != due:
            clearing.positions.amend(position, settles=day)
            told[position.member, traded, day] = None
    for payment in clearing.derivatives.payments.values():
        day = max(next_day(clearing, payment.trade_date), today)
        if today <= payment.settles != day:
            clearing.change_payment(payment, -(amount := payment.amount))
            payment.settles = day
            clearing.change_payment(payment, amount)
            if payment.member in clearing.setup.members:
                told[payment.member, payment.trade_date, day] = None
    for member, traded, day in told:
        clearing.tell(member, f"trades of {traded} now settle on {day}")


def _without(calendar: Calendar, days: Collection[date]) -> Calendar:
    return Calendar(calendar.zone, calendar.holidays.union(days))


def _count_on(calendar: Calendar, day: date, business_days: int) -> date:
    day = calendar.after(day, business_days)
    return day if calendar.is_business_day(day) else calendar.after(day)
