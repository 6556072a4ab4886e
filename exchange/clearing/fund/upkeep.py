"""Keeping the fund at its size, day by day (C49-C54, G1, G2, G14)."""

from collections.abc import Sequence
from datetime import date
from typing import Final

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.fund import accounting, dues, guarantee, sizing
from exchange.clearing.fund.state import Due, Purpose, Sample
from exchange.setup.accounts import Account
from exchange.setup.clearing import Model
from exchange.units import Cents, show_money

_LEAST_DAYS: Final = 20  # C54
_MOST_DAYS: Final = 90  # more business days than the longest period has
_PAYMENT_DAYS: Final = 3  # C53


def is_guarantee_fund(books: Books) -> bool:
    return books.rules.model is Model.NET_VALUE


def open_share(books: Books, account: Account) -> None:
    """C49, G1: a new account pays its contribution in full."""
    usual = books.setup.fund.initial_share
    if is_guarantee_fund(books):
        usual = guarantee.join(books, account)
    amount = usual if account.share is None else account.share
    accounting.add_to_share(books, account.name, ledger.OUTSIDE, amount, "contribution")
    accounting.period(books).contributions += amount
    books.fund.required[account.name] = amount
    books.fund.ported.pop(account.name, None)  # the name may have been another account's


def note_ported(books: Books, account: str, amount: Cents) -> None:
    """C8, C49: the amount that opened a share is its floor for a year."""
    books.fund.ported[account] = books.fund.required[account] = amount


def end_day(books: Books) -> None:
    """After the day's last risk run. `books.day` still holds the day's trades."""
    if is_guarantee_fund(books):
        guarantee.charge_levy(books)
    else:
        sizing.take_sample(books)
        del books.fund.samples[:-_MOST_DAYS]
        if _shrunk_by_deletion(books):  # C54
            recalculate(books, recent_samples(books))
    dues.settle(books)
    books.fund.ported = {
        n: held for n, held in books.fund.ported.items() if n in books.fund.required
    }
    accounting.bring_up_to_date(books)


def _shrunk_by_deletion(books: Books) -> bool:
    """A share that was ported is still in the fund."""
    fund = books.fund
    deleted = [held for name, held in fund.reported.items() if name not in fund.required]
    today = books.timeline.today
    moved = [amount for name, amount in fund.ported.items() if sizing.joined(books, name) == today]
    return sum(deleted) > sum(moved)


def start_day(books: Books) -> None:
    """After the opening risk run, and before the day's limits are in force."""
    fund = books.fund
    if fund.announce_on is not None and fund.announce_on <= books.timeline.today:
        _announce_payments(books)
    dues.settle(books)
    if is_guarantee_fund(books):
        guarantee.charge_interest(books)
    elif (months := books.setup.fund.period_months) and fund.samples:
        last = _period_of(fund.samples[-1].day, months)
        if _period_of(books.timeline.today, months) != last:  # C50
            recalculate(books, [s for s in fund.samples if _period_of(s.day, months) == last])
            del fund.samples[:-_LEAST_DAYS]


def _period_of(day: date, months: int) -> int:
    return (day.year * 12 + day.month - 1) // months


def recent_samples(books: Books) -> list[Sample]:
    """C54: the days since the last recalculation, or the last 20 if those are fewer."""
    samples, size = books.fund.samples, books.fund.size
    since = [sample for sample in samples if size is None or sample.day >= size.day]
    return since if len(since) >= _LEAST_DAYS else samples[-_LEAST_DAYS:]


def recalculate(books: Books, samples: Sequence[Sample]) -> None:
    """C50-C52. Today is day N of C53."""
    fund, today, names = books.fund, books.timeline.today, dues.contributors(books)
    average = {name: mean for name, mean in sizing.averages(samples).items() if name in names}
    fund.size = size = sizing.size_of(samples, average, books.setup.fund, today)
    fund.announce_on = books.setup.calendar.after(today)
    books.tell("", f"fund: its size is {show_money(size.total)}")
    for name in names:
        fund.required[name] = share = sizing.required_share(books, name, size, average)
        text = f"its size is {show_money(size.total)}; the share of {name} is {show_money(share)}"
        books.tell(books.structure.accounts[name].member, f"fund: {text}")


def _announce_payments(books: Books) -> None:
    """C53: on N+1."""
    day = books.setup.calendar.after(books.timeline.today, _PAYMENT_DAYS - 1)
    books.fund.announce_on = None
    for name in dues.contributors(books):
        amount = dues.lacking(books, name)
        purpose = Purpose.TOP_UP if amount > 0 else Purpose.REFUND
        dues.announce(books, Due(name, purpose, abs(amount), day))


def after_loss(books: Books) -> None:
    """C54, G13, G14: call for what a default has taken from the fund."""
    before = accounting.period(books)
    accounting.bring_up_to_date(books, after_default=bool(books.defaults.members))
    now = accounting.period(books)
    if is_guarantee_fund(books):
        day = guarantee.top_up_day(books)
        for name in dues.contributors(books):
            dues.announce(books, Due(name, Purpose.TOP_UP, dues.lacking(books, name), day))
    else:
        day = books.setup.calendar.after(books.timeline.today, _PAYMENT_DAYS)
        if now.losses + now.payouts > before.losses + before.payouts:
            recalculate(books, recent_samples(books))
    dues.call_uncovered(books, day)


def in_arrears(books: Books) -> list[str]:
    """C53, G4: the members whose contributions are overdue."""
    accounts, today = books.structure.accounts, books.timeline.today
    late = (d for d in books.fund.dues if d.day < today and d.purpose is not Purpose.REFUND)
    return sorted({accounts[due.account].member for due in late if due.account in accounts})
