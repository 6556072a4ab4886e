"""Keeping a client's cash out of its defaulting member's debts (C37, C71, C72).

A member receives its clients' cash in its own cash account, and passes it on. A defaulter's cash
pays its debts, so a defaulter's clients have their cash set aside in their own collateral.
"""

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents, show_money
from exchange.clearing import ledger
from exchange.clearing.pro_rata import pro_rata_capped
from exchange.clearing.state import ClearingState
from exchange.refdata.accounts import Beneficiary


def is_client(clearing: ClearingState, account: str) -> bool:
    found = clearing.structure.accounts.get(account)
    return found is not None and found.beneficiary is Beneficiary.CLIENT


def is_defaulting(clearing: ClearingState, member: str) -> bool:
    """An arrear counts at once, although its default is declared only after the last cycle."""
    in_arrears = (each.payment.member == member for each in clearing.derivatives.arrears)
    return member in clearing.defaults.members or any(in_arrears)


def received(clearing: ClearingState, participant: str, account: str, amount: Cents) -> None:
    """Call when a participant's cash account has been paid for a clearing account."""
    if is_client(clearing, account) and clearing.structure.accounts[account].member == participant:
        if is_defaulting(clearing, participant):
            set_aside(clearing, account, amount)
        else:
            note_paid(clearing, account, amount)


def note_paid(clearing: ClearingState, account: str, amount: Cents) -> None:
    """Count what a member in good standing has received today for a client, or paid if negative."""
    if amount and is_client(clearing, account):
        paid = clearing.day.paid_for_clients
        paid[account] = paid.get(account, 0) + amount


def note_passed_on(clearing: ClearingState, member: str, amount: Cents) -> None:
    """Cash that a member takes out counts first as its clients' cash, passed on to them."""
    for account, part in _among_clients(clearing, member, amount).items():
        note_paid(clearing, account, -part)


def give_to_client(clearing: ClearingState, account: str, cash: Cents) -> None:
    """A member is about to pledge its own assets for an account.

    A client's collateral is out of reach of the member's creditors, so a debtor may not add to it.
    """
    if is_client(clearing, account):
        member = clearing.structure.accounts[account].member
        default = clearing.defaults.members.get(member)
        if default and (default.insolvent or default.debt or default.losses or default.uncharged):
            raise Refusal(Reason.NOT_PERMITTED, f"{member} must pay its own debts first")
        note_paid(clearing, account, -cash)


def take_back(clearing: ClearingState, member: str) -> None:
    """Set aside what the member still has of the day's cash of its clients."""
    for account, part in _among_clients(clearing, member, clearing.cash_of(member)).items():
        set_aside(clearing, account, part)
        del clearing.day.paid_for_clients[account]


def _among_clients(clearing: ClearingState, member: str, amount: Cents) -> dict[str, Cents]:
    paid = {
        each.name: net
        for each in clearing.structure.accounts_of(member)
        if (net := clearing.day.paid_for_clients.get(each.name, 0)) > 0
    }
    return pro_rata_capped(amount, paid, paid)


def set_aside(clearing: ClearingState, account: str, amount: Cents) -> None:
    """Move a client's cash from its member's cash account to the client's collateral."""
    if amount > 0:
        member = clearing.structure.accounts[account].member
        _move(clearing, account, amount, f"set aside for {account}")
        clearing.tell(member, f"{show_money(amount)} is set aside in the collateral of {account}")


def draw(clearing: ClearingState, account: str, needed: Cents) -> Cents:
    """Move cash that was set aside back, for a payment of the same client that is made at once."""
    if (amount := min(needed, drawable(clearing, account))) <= 0:
        return 0
    _move(clearing, account, -amount, f"for a payment of {account}")
    return amount


def drawable(clearing: ClearingState, account: str) -> Cents:
    there = clearing.ledger.balance(ledger.collateral(account), clearing.currency)
    return min(there, clearing.defaults.set_aside.get(account, 0))


def _move(clearing: ClearingState, account: str, amount: Cents, memo: str) -> None:
    cash, aside = (
        ledger.cash(clearing.structure.accounts[account].member),
        clearing.defaults.set_aside,
    )
    clearing.ledger.move(cash, ledger.collateral(account), clearing.currency, amount, memo)
    aside[account] = aside.get(account, 0) + amount
    clearing.changed()
