"""Keeping the fund at its size, day by day (C49-C54, G1, G2, G14)."""

from collections.abc import Sequence
from datetime import date
from typing import Final

from exchange.base.units import Cents, show_money
from exchange.clearing import ledger
from exchange.clearing.fund import accounting, dues, guarantee, sizing
from exchange.clearing.fund.state import Due, Purpose, Sample
from exchange.clearing.state import ClearingState
from exchange.refdata.accounts import Account
from exchange.refdata.clearing import Model

_LEAST_DAYS: Final = 20  # C54
_MOST_DAYS: Final = 90  # more business days than the longest period has
_PAYMENT_DAYS: Final = 3  # C53


def is_guarantee_fund(clearing: ClearingState) -> bool:
    return clearing.rules.model is Model.NET_VALUE


def open_fund_share(clearing: ClearingState, account: Account) -> None:
    """C49, G1: a new account pays its contribution in full."""
    usual = clearing.setup.fund.initial_share
    if is_guarantee_fund(clearing):
        usual = guarantee.join(clearing, account)
    amount = usual if account.share is None else account.share
    accounting.add_to_fund_share(clearing, account.name, ledger.OUTSIDE, amount, "contribution")
    accounting.period(clearing).contributions += amount
    clearing.fund.required[account.name] = accounting.size_of_share(clearing, account.name)
    clearing.fund.ported.pop(account.name, None)  # the name may have been another account's


def note_ported(clearing: ClearingState, account: str, amount: Cents) -> None:
    """C8, C49: the amount that opened a ported fund share is its minimum for a year."""
    clearing.fund.ported[account] = clearing.fund.required[account] = amount


def end_day(clearing: ClearingState) -> None:
    """After the day's last risk run. `clearing.day` still holds the day's trades."""
    if is_guarantee_fund(clearing):
        guarantee.charge_levy(clearing)
    else:
        sizing.take_sample(clearing)
        del clearing.fund.samples[:-_MOST_DAYS]
        if _shrunk_by_deletion(clearing) or _is_undersubscribed(clearing):  # C54
            recalculate(clearing, recent_samples(clearing))
    dues.pay(clearing)
    clearing.fund.ported = {
        n: held for n, held in clearing.fund.ported.items() if n in clearing.fund.required
    }
    accounting.bring_up_to_date(clearing)


def _shrunk_by_deletion(clearing: ClearingState) -> bool:
    """Whether closed accounts reduced the fund. A ported fund share is still in it."""
    fund = clearing.fund
    deleted = [held for name, held in fund.reported.items() if name not in fund.required]
    today = clearing.timeline.today
    moved = [
        amount for name, amount in fund.ported.items() if sizing.joined(clearing, name) == today
    ]
    return sum(deleted) > sum(moved)


def _is_undersubscribed(clearing: ClearingState) -> bool:
    """C52: whether the fund will stay below its size, even if all who can pay do so."""
    fund, able = clearing.fund, dues.contributors(clearing)
    expected = sum(
        required if name in able else min(required, clearing.fund_share_of(name))
        for name, required in fund.required.items()
    )
    return bool(able) and fund.size is not None and expected < fund.size.total


def start_day(clearing: ClearingState) -> None:
    """After the opening risk run, and before the day's limits are in force."""
    fund = clearing.fund
    if fund.announce_on is not None and fund.announce_on <= clearing.timeline.today:
        _announce_payments(clearing)
    dues.pay(clearing)
    if is_guarantee_fund(clearing):
        if clearing.settles_today:
            guarantee.charge_interest(clearing)
    elif (months := clearing.setup.fund.period_months) and fund.samples:
        last = _period_of(fund.samples[-1].day, months)
        if _period_of(clearing.timeline.today, months) != last:  # C50
            recalculate(clearing, [s for s in fund.samples if _period_of(s.day, months) == last])
            del fund.samples[:-_LEAST_DAYS]


def _period_of(day: date, months: int) -> int:
    return (day.year * 12 + day.month - 1) // months


def recent_samples(clearing: ClearingState) -> list[Sample]:
    """C54: the days since the last recalculation, or the last 20 if those are fewer."""
    samples, size = clearing.fund.samples, clearing.fund.size
    since = [sample for sample in samples if size is None or sample.day >= size.day]
    return since if len(since) >= _LEAST_DAYS else samples[-_LEAST_DAYS:]


def recalculate(clearing: ClearingState, samples: Sequence[Sample]) -> None:
    """C50-C52: set the fund's size and each required fund share. Today is day N of C53."""
    fund, today, names = clearing.fund, clearing.timeline.today, dues.contributors(clearing)
    average = {name: mean for name, mean in sizing.averages(samples).items() if name in names}
    fund.size = size = sizing.size_of(samples, average, clearing.setup.fund, today)
    fund.announce_on = clearing.setup.calendar.after(today)
    clearing.tell("", f"fund: its size is {show_money(size.total)}")
    fund.dues = [due for due in fund.dues if due.purpose is not Purpose.REFUND]
    for name, required in sizing.required_fund_shares(clearing, names, size, average).items():
        fund.required[name] = required
        text = (
            f"its size is {show_money(size.total)}; the share of {name} is {show_money(required)}"
        )
        clearing.tell(clearing.structure.accounts[name].member, f"fund: {text}")


def _announce_payments(clearing: ClearingState) -> None:
    """C53: announce top-ups and refunds, one business day after a recalculation."""
    day = clearing.setup.settlement_calendar.after(clearing.timeline.today, _PAYMENT_DAYS - 1)
    clearing.fund.announce_on = None
    for name in dues.contributors(clearing):
        amount = dues.lacking(clearing, name)
        purpose = Purpose.TOP_UP if amount > 0 else Purpose.REFUND
        dues.announce(clearing, Due(name, purpose, abs(amount), day))


def after_loss(clearing: ClearingState) -> None:
    """C54, G13, G14: call for what a default has taken from the fund."""
    before = accounting.period(clearing)
    accounting.bring_up_to_date(clearing, after_default=bool(clearing.defaults.members))
    now = accounting.period(clearing)
    if is_guarantee_fund(clearing):
        day = guarantee.top_up_day(clearing)
        for name in dues.contributors(clearing):
            dues.announce(clearing, Due(name, Purpose.TOP_UP, dues.lacking(clearing, name), day))
    else:
        day = clearing.setup.settlement_calendar.after(clearing.timeline.today, _PAYMENT_DAYS)
        if now.losses + now.payouts > before.losses + before.payouts:
            recalculate(clearing, recent_samples(clearing))
    dues.call_uncovered(clearing, day)


def in_arrears(clearing: ClearingState) -> list[str]:
    """C53, G4: the members whose contributions are overdue."""
    accounts, today = clearing.structure.accounts, clearing.timeline.today
    late = (d for d in clearing.fund.dues if d.day < today and d.purpose is not Purpose.REFUND)
    return sorted({accounts[due.account].member for due in late if due.account in accounts})
