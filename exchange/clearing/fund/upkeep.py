"""Keeping the fund at its size."""

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.setup.accounts import Account


def open_share(books: Books, account: Account) -> None:
    """C49: a new account pays its contribution in full."""
    amount = books.setup.fund.initial_share if account.share is None else account.share
    books.ledger.move(
        ledger.OUTSIDE, ledger.share(account.name), books.currency, amount, "contribution"
    )
    books.fund.required[account.name] = amount


def end_day(books: Books) -> None:
    """After the day's last risk run. `books.day` still holds the day's trades."""


def start_day(books: Books) -> None:
    """After the opening risk run, and before the day's limits are in force."""


def after_loss(books: Books) -> None:
    """C54"""


def in_arrears(books: Books) -> list[str]:
    """C53: the members whose contributions are overdue."""
    return []
