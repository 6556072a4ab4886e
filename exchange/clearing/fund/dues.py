"""What members owe the fund or it owes them, and paying it (C53, C72, G3, G14)."""

from datetime import date

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.fund.accounting import add_to_share, period
from exchange.clearing.fund.sizing import joined
from exchange.clearing.fund.state import Due, Purpose
from exchange.clearing.pro_rata import pro_rata
from exchange.units import Cents, show_money


def contributors(books: Books) -> list[str]:
    """The accounts that have a share, and whose member can still be asked to pay."""
    insolvent = [name for name, default in books.defaults.members.items() if default.insolvent]
    return [
        name
        for name, account in books.structure.accounts.items()
        if name in books.fund.required and account.member not in insolvent
    ]


def announce(books: Books, due: Due) -> None:
    if due.amount > 0:
        books.fund.dues.append(due)
        text = f"{due.purpose} of {show_money(due.amount)} for {due.account} is due on {due.day}"
        books.tell(books.structure.accounts[due.account].member, f"fund: {text}")


def pending(books: Books, account: str) -> Cents:
    """What the payments that are already announced will add to a share."""
    signs = {Purpose.TOP_UP: 1, Purpose.REFUND: -1}
    own = (due for due in books.fund.dues if due.account == account)
    return sum(due.amount * signs.get(due.purpose, 0) for due in own)


def lacking(books: Books, account: str) -> Cents:
    return books.fund.required[account] - books.share_of(account) - pending(books, account)


def call_uncovered(books: Books, day: date) -> None:
    """C72, G13: from those who were members on the day of the default, by required share."""
    accounts = books.structure.accounts
    for member, default in books.defaults.members.items():
        own = (d for d in books.fund.dues if (d.purpose, d.defaulter) == (Purpose.LOSS, member))
        if (uncalled := default.uncovered - sum(due.amount for due in own)) > 0:
            liable = {
                name: books.fund.required[name]
                for name in contributors(books)
                if accounts[name].member != member and joined(books, name) <= default.since
            }
            weights = liable if any(liable.values()) else dict.fromkeys(liable, 1)
            for name, part in pro_rata(uncalled, weights).items():
                announce(books, Due(name, Purpose.LOSS, part, day, member))


def settle(books: Books, *, early: str = "") -> None:
    """Pay what has fallen due, or else all that the member `early` owes."""
    accounts = books.structure.accounts
    for due in books.fund.dues:
        if due.account not in accounts or due.account not in books.fund.required:
            due.amount = 0
            continue
        member, refund = accounts[due.account].member, due.purpose is Purpose.REFUND
        if (member == early and not refund) if early else due.day <= books.timeline.today:
            (_refund if refund else _collect)(books, member, due)
            books.changed()
    books.fund.dues = [due for due in books.fund.dues if due.amount]


def _refund(books: Books, member: str, due: Due) -> None:
    """It never takes a share below what is required, and a defaulter's waits."""
    if member not in books.defaults.members:
        spare = books.share_of(due.account) - books.fund.required[due.account]
        amount, due.amount = max(min(due.amount, spare), 0), 0
        add_to_share(books, due.account, ledger.cash(member), -amount, "fund refund")
        period(books).payouts += amount


def _collect(books: Books, member: str, due: Due) -> None:
    """A call shrinks by whatever the defaulter has repaid since it was made."""
    default, source = books.defaults.members.get(due.defaulter), ledger.cash(member)
    if due.purpose is Purpose.TOP_UP:
        short = books.fund.required[due.account] - books.share_of(due.account)
        due.amount = max(min(due.amount, short), 0)
    elif due.purpose is Purpose.LOSS:
        due.amount = min(due.amount, default.uncovered if default else 0)
    standing = books.defaults.members.get(member)
    if books.rules.assume_delivery and not (standing and standing.insolvent):
        books.ledger.top_up(source, books.currency, due.amount, "assumed payment")
    paid = min(due.amount, books.cash_of(member))
    due.amount -= paid
    if due.purpose is Purpose.DRAWING:
        books.ledger.move(source, ledger.OUTSIDE, books.currency, paid, "drawing repaid")
        return
    add_to_share(books, due.account, source, paid, "contribution")
    period(books).contributions += paid
    if due.purpose is Purpose.LOSS and default and paid:
        add_to_share(books, due.account, ledger.ADVANCE, -paid, f"loss of {due.defaulter}")
        period(books).losses += paid
        default.uncovered -= paid
        default.owed_to_shares[due.account] = default.owed_to_shares.get(due.account, 0) + paid
