"""What an account has pledged, and what it is worth (C35, C36)."""

from fractions import Fraction
from typing import Final, NamedTuple

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.prices import worth
from exchange.clearing.risk.margin import cents
from exchange.products.terms import Kind
from exchange.refusal import Reason, Refusal
from exchange.setup.clearing import Pledge
from exchange.units import UNIT, WHOLE, Cents, Rate

GUARANTEE: Final = "guarantee"  # the asset that stands for bank guarantees, in cents


class Valued(NamedTuple):
    asset: str
    kind: Pledge
    amount: int
    market_value: Cents
    haircut: Rate

    @property
    def value(self) -> Cents:
        return cents(Fraction(self.market_value * max(WHOLE - self.haircut, 0), WHOLE))


def check_eligible(books: Books, asset: str) -> None:
    rules = books.rules
    known = asset in books.setup.instruments or asset in dict(rules.exchange_rates)
    listed = rules.eligible is None or asset in rules.eligible
    if asset not in (books.currency, GUARANTEE) and not (known and listed):
        raise Refusal(Reason.NOT_PERMITTED, f"{asset} is not eligible as collateral")


def valued(books: Books, asset: str, amount: int) -> Valued:
    rules = books.rules
    if asset in (books.currency, GUARANTEE):
        return Valued(
            asset, Pledge.GUARANTEE if asset == GUARANTEE else Pledge.CASH, amount, amount, 0
        )
    if (instrument := books.setup.instruments.get(asset)) is None:
        rate = dict(rules.exchange_rates).get(asset)
        value = cents(Fraction(amount * UNIT, rate)) if rate else 0
        return Valued(asset, Pledge.FOREIGN_CASH, amount, value, rules.haircut_foreign_cash)
    haircut = (
        rules.haircut_bonds if instrument.type in (Kind.BOND, Kind.BILL) else rules.haircut_shares
    )
    if asset in books.prices.suspended:
        haircut = WHOLE
    value = worth(instrument, books.prices.close(instrument)[1], amount)
    return Valued(asset, Pledge.SECURITIES, amount, value, haircut)


def pledged(books: Books, account: str) -> list[Valued]:
    holdings = books.ledger.holdings(ledger.collateral(account))
    return [valued(books, asset, amount) for asset, amount in holdings.items()]


def value_of(books: Books, pledges: list[Valued]) -> Cents:
    """A capped kind counts for at most its part of the whole, before any cap."""
    whole, caps = sum(each.value for each in pledges), dict(books.rules.collateral_caps)
    by_kind = {kind: sum(each.value for each in pledges if each.kind is kind) for kind in Pledge}
    return sum(
        min(value, whole * caps.get(kind, WHOLE) // WHOLE) for kind, value in by_kind.items()
    )


def collateral_value(books: Books, account: str) -> Cents:
    return value_of(books, pledged(books, account))
