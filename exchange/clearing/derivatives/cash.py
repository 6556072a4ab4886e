"""Settling variation margin and premiums in the cycles (D90, D94)."""

from collections import defaultdict
from datetime import date

from exchange.base.units import Cents
from exchange.clearing import ledger
from exchange.clearing.derivatives.state import Arrear, Payment
from exchange.clearing.ledger import ADVANCE, HOUSE, OUTSIDE, SETTLEMENT
from exchange.clearing.pro_rata import pro_rata
from exchange.clearing.state import ClearingState


def settle(clearing: ClearingState, *, last: bool) -> None:
    """Settle each trade day's cash for all members at once, or not at all.

    In the last cycle, the house pays for any member that cannot.
    """
    payments = clearing.derivatives.payments
    days: dict[date, dict[str, list[Payment]]] = defaultdict(lambda: defaultdict(list))
    for each in payments.values():
        if each.settles <= clearing.timeline.today:
            days[each.trade_date][each.member].append(each)
    for day, by_member in sorted(days.items()):
        net = {member: sum(p.amount for p in some) for member, some in by_member.items()}
        if last or not any(_lacks(clearing, member, -amount) for member, amount in net.items()):
            for member in sorted(net, key=lambda member: (net[member], member)):
                _pay(clearing, member, by_member[member], f"futures and options of {day}")
            for key in [key for key, each in payments.items() if each.trade_date == day]:
                del payments[key]
            clearing.changed()


def collect_arrears(clearing: ClearingState) -> None:
    """Collect arrears, oldest first, from whatever cash the member has."""
    state = clearing.derivatives
    for payment in (each.payment for each in state.arrears):
        if paid := min(-payment.amount, clearing.cash_of(payment.member)):
            memo = f"arrears of {payment.trade_date}"
            clearing.ledger.move(
                ledger.cash(payment.member), ADVANCE, clearing.currency, paid, memo
            )
            clearing.change_payment(payment, paid)
            clearing.changed()
    state.arrears = [each for each in state.arrears if each.payment.amount]


def _lacks(clearing: ClearingState, member: str, owed: Cents) -> Cents:
    if member == HOUSE or clearing.rules.assume_delivery:
        return 0
    return max(owed - clearing.cash_of(member), 0)


def _pay(clearing: ClearingState, member: str, payments: list[Payment], memo: str) -> None:
    """Move one member's net cash. For holdings that were closed out, a cover broker pays."""
    place, currency = OUTSIDE if member == HOUSE else ledger.cash(member), clearing.currency
    owed = -sum(each.amount for each in payments)
    lacking = _lacks(clearing, member, owed)
    if member != HOUSE and clearing.rules.assume_delivery and owed > 0:
        clearing.ledger.top_up(place, currency, owed, "assumed payment")
    clearing.ledger.move(place, SETTLEMENT, currency, owed - lacking, memo)
    clearing.ledger.move(ADVANCE, SETTLEMENT, currency, lacking, f"{memo}, for {member}")
    unpaid = pro_rata(lacking, {each.account: max(-each.amount, 0) for each in payments})
    for each in payments:
        clearing.change_payment(each, -each.amount - unpaid[each.account])
        if each.amount:
            clearing.derivatives.arrears.append(Arrear(each))
