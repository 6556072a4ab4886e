"""What an account has pledged, and what it is worth (C35, C36)."""

from collections import Counter
from fractions import Fraction
from typing import Final, NamedTuple

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.prices import worth
from exchange.clearing.risk.margin import cents
from exchange.products.terms import Kind
from exchange.refusal import Reason, Refusal
from exchange.setup.clearing import Pledge
from exchange.setup.model import Instrument
from exchange.units import UNIT, WHOLE, Cents, Price, Rate

GUARANTEE: Final = "guarantee"  # the asset that stands for bank guarantees, in cents
_SECURITIES: Final = (Kind.SHARE, Kind.WARRANT, Kind.BOND, Kind.BILL)


class Valued(NamedTuple):
    asset: str
    kind: Pledge
    amount: int
    market_value: Cents
    haircut: Rate

    @property
    def value(self) -> Cents:
        return cents(Fraction(self.market_value * max(WHOLE - self.haircut, 0), WHOLE))


def in_use(account: str) -> str:
    """C40: the ledger account of the collateral that the house has borrowed."""
    return f"in-use:{account}"


def is_eligible(books: Books, asset: str) -> bool:
    rules, instrument = books.rules, books.setup.instruments.get(asset)
    known = instrument.type in _SECURITIES if instrument else asset in dict(rules.exchange_rates)
    listed = rules.eligible is None or asset in rules.eligible
    return asset in (books.currency, GUARANTEE) or (known and listed)


def check_eligible(books: Books, asset: str) -> None:
    if not is_eligible(books, asset):
        raise Refusal(Reason.NOT_PERMITTED, f"{asset} is not eligible as collateral")


def price_as_held(books: Books, instrument: Instrument) -> Price:
    """C39: a share closes ex-split for some days before the holdings of it are split."""
    day, price = books.prices.close(instrument)
    for action, ex_date, _ in reversed(instrument.entitlements):
        if not action.dividend and ex_date <= day and books.timeline.today <= action.record_date:
            price = action.cum_price(price)
    return price


def valued(books: Books, asset: str, amount: int) -> Valued:
    rules = books.rules
    if asset in (books.currency, GUARANTEE):
        return Valued(
            asset, Pledge.GUARANTEE if asset == GUARANTEE else Pledge.CASH, amount, amount, 0
        )
    if (instrument := books.setup.instruments.get(asset)) is None:
        rate = dict(rules.exchange_rates).get(asset)
        value = cents(Fraction(amount * UNIT, rate)) if rate else 0
        haircut = rules.haircut_foreign_cash if is_eligible(books, asset) else WHOLE
        return Valued(asset, Pledge.FOREIGN_CASH, amount, value, haircut)
    haircut = (
        rules.haircut_bonds if instrument.type in (Kind.BOND, Kind.BILL) else rules.haircut_shares
    )
    if asset in books.prices.suspended or not is_eligible(books, asset):
        haircut = WHOLE
    value = worth(instrument, price_as_held(books, instrument), amount)
    return Valued(asset, Pledge.SECURITIES, amount, value, haircut)


def pledged(books: Books, account: str) -> list[Valued]:
    holdings = books.ledger.holdings(ledger.collateral(account))
    return [valued(books, asset, amount) for asset, amount in holdings.items()]


def counted(books: Books, account: str) -> list[Valued]:
    """What is pledged, with what the house has borrowed of it."""
    held = Counter(books.ledger.holdings(ledger.collateral(account)))
    held.update(books.ledger.holdings(in_use(account)))
    return [valued(books, asset, amount) for asset, amount in sorted(held.items())]


def value_of(books: Books, pledges: list[Valued]) -> Cents:
    """A capped security counts up to its quantity, and a capped kind up to its part of the sum."""
    caps = dict(books.rules.collateral_caps)
    pledges = [
        valued(books, each.asset, min(each.amount, caps.get(each.asset, each.amount)))
        if each.kind is Pledge.SECURITIES
        else each
        for each in pledges
    ]
    whole = sum(each.value for each in pledges)
    by_kind = {kind: sum(each.value for each in pledges if each.kind is kind) for kind in Pledge}
    return sum(
        min(value, whole * caps.get(kind, WHOLE) // WHOLE) for kind, value in by_kind.items()
    )


def collateral_value(books: Books, account: str) -> Cents:
    return value_of(books, counted(books, account))
