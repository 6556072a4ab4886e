"""Fines and other sanctions (C75)."""

from datetime import date, timedelta
from enum import StrEnum
from typing import Final

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.default import standing
from exchange.clearing.default.fails import spare_cash
from exchange.clearing.default.state import Fine
from exchange.units import Cents, show_money

_TIME_TO_ASK: Final = timedelta(days=5)
_TIME_TO_PAY: Final = timedelta(days=30)


class Sanction(StrEnum):
    REPRIMAND = "reprimand"
    BAR_OFFICER = "bar-officer"
    RESTRICTION = "restriction"
    SUSPENSION = "suspension"
    EXPULSION = "expulsion"


def impose(books: Books, member: str, sanction: Sanction, reason: str) -> None:
    what = f"{sanction} of {member}{': ' * bool(reason)}{reason}"
    if sanction in (Sanction.REPRIMAND, Sanction.BAR_OFFICER):
        books.tell(member, what, regulator=True)
        return
    standing.declare(books, member, what, block=True).sanction = sanction.value
    if sanction is Sanction.EXPULSION:
        for number in [n for n, each in books.defaults.fines.items() if each.member == member]:
            _fall_due(books, number)
        standing.review(books)


def fine(books: Books, member: str, amount: Cents) -> int:
    state = books.defaults
    state.last_fine += 1
    state.fines[state.last_fine] = Fine(member, amount, books.timeline.today + _TIME_TO_ASK)
    books.tell(member, f"{member} is fined {show_money(amount)}", regulator=True)
    return state.last_fine


def due_on(fine: Fine) -> date | None:
    return fine.final_on + _TIME_TO_PAY if fine.final_on else None


def collect_fines(books: Books) -> None:
    for number, each in list(books.defaults.fines.items()):
        if (due := due_on(each)) and due <= books.timeline.today:
            _fall_due(books, number)


def _fall_due(books: Books, number: int) -> None:
    due = books.defaults.fines.pop(number)
    source, memo = ledger.cash(due.member), f"fine {number}"
    if books.rules.assume_delivery:
        books.ledger.top_up(source, books.currency, due.amount, "assumed payment")
    paid = min(due.amount, spare_cash(books, due.member))
    books.ledger.move(source, ledger.INCOME, books.currency, paid, memo)
    if paid < due.amount:
        default = standing.declare(books, due.member, f"{memo} is not paid", block=True)
        default.charges += due.amount - paid
    books.changed()
