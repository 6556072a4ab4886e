"""The fund's own accounts: income, costs and the figures of its reports (C49, C79, G4)."""

from datetime import date

from msgspec.structs import replace

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.fund.state import Period, Purpose
from exchange.clearing.pro_rata import pro_rata
from exchange.units import Cents


def half_year(day: date) -> str:
    return f"{day.year}-H{1 if day.month <= 6 else 2}"


def period(books: Books) -> Period:
    return books.fund.periods.setdefault(half_year(books.timeline.today), Period())


def shares(books: Books) -> dict[str, Cents]:
    return {name: books.share_of(name) for name in books.structure.accounts}


def add_to_share(books: Books, account: str, source: str, amount: Cents, memo: str) -> None:
    """For a movement that the caller enters in the period. A negative amount leaves the share."""
    books.ledger.move(source, ledger.share(account), books.currency, amount, memo)
    books.fund.reported[account] = books.fund.reported.get(account, 0) + amount
    books.changed()


def spread(books: Books, amount: Cents) -> None:
    """C49, G4: income, or if negative a cost that the shares can bear, by their size."""
    sign, memo = (1, "fund income") if amount > 0 else (-1, "fund costs")
    for account, part in pro_rata(abs(amount), shares(books)).items():
        add_to_share(books, account, ledger.OUTSIDE, sign * part, memo)
    period(books).income += max(amount, 0)
    period(books).costs += max(-amount, 0)


def present(books: Books, *, after_default: bool = False) -> Period:
    """This half-year so far, with what defaults and closed accounts have done to the shares."""
    fund, held = books.fund, shares(books)
    now = replace(fund.periods.get(half_year(books.timeline.today)) or Period())
    for account in fund.reported | held:
        change = held.get(account, 0) - fund.reported.get(account, 0)
        if change > 0:
            now.recoveries += change
        elif after_default:
            now.losses -= change
        else:
            now.payouts -= change
    now.assets = sum(held.values())
    now.claims = sum(default.debt for default in books.defaults.members.values())
    now.borrowing = borrowed(books)
    return now


def bring_up_to_date(books: Books, *, after_default: bool = False) -> None:
    now = present(books, after_default=after_default)
    books.fund.periods[half_year(books.timeline.today)] = now
    books.fund.reported = shares(books)


def borrowed(books: Books) -> Cents:
    return sum(due.amount for due in books.fund.dues if due.purpose is Purpose.DRAWING)
