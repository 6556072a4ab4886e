"""The house's temporary use of collateral (C40). The account keeps the cover meanwhile."""

from typing import Final

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.risk.collateral import in_use
from exchange.units import WHOLE, divide_half_up

_DAYS_IN_YEAR: Final = 360


def borrow(books: Books, account: str, asset: str, amount: int) -> None:
    source = ledger.collateral(account)
    books.ledger.move(source, in_use(account), asset, amount, "collateral used by the house")


def give_back(books: Books, account: str, asset: str, amount: int) -> None:
    target = ledger.collateral(account)
    books.ledger.move(in_use(account), target, asset, amount, "collateral returned by the house")


def give_back_to_defaulters(books: Books) -> None:
    """So that the waterfall finds all of it."""
    for member in books.defaults.members:
        for account in books.structure.accounts_of(member):
            for asset, amount in books.ledger.holdings(in_use(account.name)).items():
                give_back(books, account.name, asset, amount)


def pay_interest(books: Books, days: int) -> None:
    rate = books.rules.collateral_interest
    for name, account in books.structure.accounts.items():
        for asset, amount in books.ledger.holdings(in_use(name)).items():
            if asset not in books.setup.instruments:
                interest = divide_half_up(amount * rate * days, WHOLE * _DAYS_IN_YEAR)
                target, memo = ledger.cash(account.member), f"interest on the collateral of {name}"
                books.ledger.move(ledger.OUTSIDE, target, asset, interest, memo)
