"""Fines and other sanctions (C75)."""

from datetime import date, timedelta
from enum import StrEnum
from typing import Final

from exchange.base.units import Cents, show_money
from exchange.clearing import ledger
from exchange.clearing.default import declaration
from exchange.clearing.default.fails import spare_cash
from exchange.clearing.default.state import Fine
from exchange.clearing.state import ClearingState

_TIME_TO_ASK: Final = timedelta(days=5)
_TIME_TO_PAY: Final = timedelta(days=30)


class Sanction(StrEnum):
    REPRIMAND = "reprimand"
    BAR_OFFICER = "bar-officer"
    RESTRICTION = "restriction"
    SUSPENSION = "suspension"
    EXPULSION = "expulsion"


def impose(clearing: ClearingState, member: str, sanction: Sanction, reason: str) -> None:
    what = f"{sanction} of {member}{': ' * bool(reason)}{reason}"
    if sanction in (Sanction.REPRIMAND, Sanction.BAR_OFFICER):
        clearing.tell(member, what, regulator=True)
        return
    declaration.declare(clearing, member, what, block=True).sanction = sanction.value
    if sanction is Sanction.EXPULSION:
        for number in [n for n, each in clearing.defaults.fines.items() if each.member == member]:
            _fall_due(clearing, number)
        declaration.review(clearing)


def fine(clearing: ClearingState, member: str, amount: Cents) -> int:
    state = clearing.defaults
    state.last_fine += 1
    state.fines[state.last_fine] = Fine(member, amount, clearing.timeline.today + _TIME_TO_ASK)
    clearing.tell(member, f"{member} is fined {show_money(amount)}", regulator=True)
    return state.last_fine


def due_on(fine: Fine) -> date | None:
    return fine.final_on + _TIME_TO_PAY if fine.final_on else None


def collect_fines(clearing: ClearingState) -> None:
    for number, each in list(clearing.defaults.fines.items()):
        if (due := due_on(each)) and due <= clearing.timeline.today:
            _fall_due(clearing, number)


def _fall_due(clearing: ClearingState, number: int) -> None:
    due = clearing.defaults.fines.pop(number)
    source, memo = ledger.cash(due.member), f"fine {number}"
    if clearing.rules.assume_delivery:
        clearing.ledger.top_up(source, clearing.currency, due.amount, "assumed payment")
    paid = min(due.amount, spare_cash(clearing, due.member))
    clearing.ledger.move(source, ledger.INCOME, clearing.currency, paid, memo)
    if paid < due.amount:
        default = declaration.declare(clearing, due.member, f"{memo} is not paid", block=True)
        default.charges += due.amount - paid
    clearing.changed()
