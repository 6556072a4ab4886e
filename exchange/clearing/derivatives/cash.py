"""Settling variation margin and premiums in the cycles (D90, D94)."""

from collections import defaultdict
from datetime import date

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.derivatives.state import Arrear, Payment
from exchange.clearing.ledger import ADVANCE, HOUSE, OUTSIDE, SETTLEMENT
from exchange.clearing.pro_rata import pro_rata
from exchange.units import Cents


def settle(books: Books, *, last: bool) -> None:
    """A day's cash moves all at once. In the last cycle, the house pays for whoever cannot."""
    payments = books.derivatives.payments
    days: dict[date, dict[str, list[Payment]]] = defaultdict(lambda: defaultdict(list))
    for each in payments.values():
        if each.settles <= books.timeline.today:
            days[each.trade_date][each.member].append(each)
    for day, by_member in sorted(days.items()):
        net = {member: sum(p.amount for p in some) for member, some in by_member.items()}
        if last or not any(_lacks(books, member, -amount) for member, amount in net.items()):
            for member in sorted(net, key=lambda member: (net[member], member)):
                _pay(books, member, by_member[member], f"futures and options of {day}")
            for key in [key for key, each in payments.items() if each.trade_date == day]:
                del payments[key]
            books.changed()


def collect_arrears(books: Books) -> None:
    """Oldest first, from whatever cash the member has."""
    state = books.derivatives
    for payment in (each.payment for each in state.arrears):
        if paid := min(-payment.amount, books.cash_of(payment.member)):
            memo = f"arrears of {payment.trade_date}"
            books.ledger.move(ledger.cash(payment.member), ADVANCE, books.currency, paid, memo)
            books.change_payment(payment, paid)
            books.changed()
    state.arrears = [each for each in state.arrears if each.payment.amount]


def _lacks(books: Books, member: str, owed: Cents) -> Cents:
    if member == HOUSE or books.rules.assume_delivery:
        return 0
    return max(owed - books.cash_of(member), 0)


def _pay(books: Books, member: str, payments: list[Payment], memo: str) -> None:
    """What the house has closed out is a cover broker's, outside the venue."""
    place, currency = OUTSIDE if member == HOUSE else ledger.cash(member), books.currency
    owed = -sum(each.amount for each in payments)
    lacking = _lacks(books, member, owed)
    if member != HOUSE and books.rules.assume_delivery and owed > 0:
        books.ledger.top_up(place, currency, owed, "assumed payment")
    books.ledger.move(place, SETTLEMENT, currency, owed - lacking, memo)
    books.ledger.move(ADVANCE, SETTLEMENT, currency, lacking, f"{memo}, for {member}")
    unpaid = pro_rata(lacking, {each.account: max(-each.amount, 0) for each in payments})
    for each in payments:
        books.change_payment(each, -each.amount - unpaid[each.account])
        if each.amount:
            books.derivatives.arrears.append(Arrear(each))
