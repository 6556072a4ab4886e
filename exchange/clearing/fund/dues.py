"""Payments between members and the fund: announcing and making them (C53, C72, G3, G14)."""

from datetime import date

from exchange.base.units import Cents, show_money
from exchange.clearing import ledger
from exchange.clearing.fund.accounting import add_to_fund_share, period
from exchange.clearing.fund.sizing import joined
from exchange.clearing.fund.state import Due, Purpose
from exchange.clearing.pro_rata import pro_rata
from exchange.clearing.state import ClearingState


def contributors(clearing: ClearingState) -> list[str]:
    """The accounts that have a fund share, and whose member can still be asked to pay."""
    insolvent = [name for name, default in clearing.defaults.members.items() if default.insolvent]
    return [
        name
        for name, account in clearing.structure.accounts.items()
        if name in clearing.fund.required and account.member not in insolvent
    ]


def announce(clearing: ClearingState, due: Due) -> None:
    if due.amount > 0:
        clearing.fund.dues.append(due)
        text = f"{due.purpose} of {show_money(due.amount)} for {due.account} is due on {due.day}"
        clearing.tell(clearing.structure.accounts[due.account].member, f"fund: {text}")


def pending(clearing: ClearingState, account: str) -> Cents:
    """What the payments that are already announced will add to a fund share."""
    signs = {Purpose.TOP_UP: 1, Purpose.REFUND: -1}
    own = (due for due in clearing.fund.dues if due.account == account)
    return sum(due.amount * signs.get(due.purpose, 0) for due in own)


def lacking(clearing: ClearingState, account: str) -> Cents:
    return (
        clearing.fund.required[account]
        - clearing.fund_share_of(account)
        - pending(clearing, account)
    )


def call_uncovered(clearing: ClearingState, day: date) -> None:
    """C72, G13: call uncovered losses, in proportion to the required fund shares.

    Only those who were members on the day of the default are liable.
    """
    accounts = clearing.structure.accounts
    for member, default in clearing.defaults.members.items():
        own = (d for d in clearing.fund.dues if (d.purpose, d.defaulter) == (Purpose.LOSS, member))
        if (uncalled := default.uncovered - sum(due.amount for due in own)) > 0:
            liable = {
                name: clearing.fund.required[name]
                for name in contributors(clearing)
                if accounts[name].member != member and joined(clearing, name) <= default.since
            }
            weights = liable if any(liable.values()) else dict.fromkeys(liable, 1)
            for name, part in pro_rata(uncalled, weights).items():
                announce(clearing, Due(name, Purpose.LOSS, part, day, member))


def pay(clearing: ClearingState, *, early: str = "") -> None:
    """Make the payments that are due or, if `early` names a member, all that it owes."""
    accounts = clearing.structure.accounts
    for due in clearing.fund.dues:
        if due.account not in accounts or due.account not in clearing.fund.required:
            due.amount = 0
            continue
        member, refund = accounts[due.account].member, due.purpose is Purpose.REFUND
        if (member == early and not refund) if early else due.day <= clearing.timeline.today:
            (_refund if refund else _collect)(clearing, member, due)
            clearing.changed()
    clearing.fund.dues = [due for due in clearing.fund.dues if due.amount]


def _refund(clearing: ClearingState, member: str, due: Due) -> None:
    """A refund never takes a fund share below its required size. A defaulter's refund waits."""
    if member not in clearing.defaults.members:
        spare = clearing.fund_share_of(due.account) - clearing.fund.required[due.account]
        amount, due.amount = max(min(due.amount, spare), 0), 0
        add_to_fund_share(clearing, due.account, ledger.cash(member), -amount, "fund refund")
        period(clearing).payouts += amount


def _collect(clearing: ClearingState, member: str, due: Due) -> None:
    """A call shrinks by whatever the defaulter has repaid since it was made."""
    default, source = clearing.defaults.members.get(due.defaulter), ledger.cash(member)
    if due.purpose is Purpose.TOP_UP:
        short = clearing.fund.required[due.account] - clearing.fund_share_of(due.account)
        due.amount = max(min(due.amount, short), 0)
    elif due.purpose is Purpose.LOSS:
        due.amount = min(due.amount, default.uncovered if default else 0)
    own_default = clearing.defaults.members.get(member)
    if clearing.rules.assume_delivery and not (own_default and own_default.insolvent):
        clearing.ledger.top_up(source, clearing.currency, due.amount, "assumed payment")
    paid = min(due.amount, clearing.cash_of(member))
    due.amount -= paid
    if due.purpose is Purpose.DRAWING:
        clearing.ledger.move(source, ledger.OUTSIDE, clearing.currency, paid, "drawing repaid")
        return
    add_to_fund_share(clearing, due.account, source, paid, "contribution")
    period(clearing).contributions += paid
    if due.purpose is Purpose.LOSS and default and paid:
        add_to_fund_share(clearing, due.account, ledger.ADVANCE, -paid, f"loss of {due.defaulter}")
        period(clearing).losses += paid
        default.uncovered -= paid
        default.owed_to_shares[due.account] = default.owed_to_shares.get(due.account, 0) + paid
