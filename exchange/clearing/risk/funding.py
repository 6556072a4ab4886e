"""The cash that a member keeps ready for losses that its cover does not meet."""

from collections import Counter

from exchange.base.units import Cents
from exchange.clearing.risk import limits
from exchange.clearing.state import ClearingState


def uncovered_losses(clearing: ClearingState, member: str) -> Cents:
    """The unpaid losses on futures and options that are above their accounts' cover now.

    Arrears are left out: `spare_cash` keeps the cash for those.
    """
    arrears, total = Counter[str](), 0
    for each in clearing.derivatives.arrears:
        arrears[each.payment.account] -= each.payment.amount
    for name in (account.name for account in clearing.structure.accounts_of(member)):
        margin = limits.margin_of(clearing, name, live=True)
        short = min(margin.unpaid, margin.total - limits.cover(clearing, name))
        total += max(short - arrears[name], 0)
    return total


def calls_to_be_paid(clearing: ClearingState, member: str) -> list[str]:
    """The accounts whose calls today's cycles will end, with cash that the member holds already.

    Such a call is no default. To pledge that cash and pay it too, the member would need it twice.
    """
    due, today = Counter[str](), clearing.timeline.today
    for each in clearing.derivatives.payments.values():
        if each.member == member and each.settles <= today:
            due[each.account] += max(-each.amount, 0)
    if member in clearing.defaults.members or not (
        clearing.rules.assume_delivery or due.total() <= clearing.cash_of(member)
    ):
        return []
    return [name for name, owed in due.items() if limits.shortfall(clearing, name) <= owed]
