"""What an account has pledged, and what it is worth (C35, C36)."""

from collections import Counter
from datetime import date
from fractions import Fraction
from typing import Final, NamedTuple

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import UNIT, WHOLE, Cents, Price, Rate, divide_half_up
from exchange.clearing import ledger
from exchange.clearing.prices import worth
from exchange.clearing.risk.margin import cents
from exchange.clearing.state import ClearingState
from exchange.products.terms import Kind
from exchange.refdata.clearing import Pledge
from exchange.refdata.instruments import Instrument

GUARANTEE: Final = ledger.GUARANTEE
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


def is_eligible(clearing: ClearingState, asset: str) -> bool:
    rules, instrument = clearing.rules, clearing.setup.instruments.get(asset)
    known = instrument.type in _SECURITIES if instrument else asset in dict(rules.exchange_rates)
    listed = rules.eligible is None or asset in rules.eligible
    return asset in (clearing.currency, GUARANTEE) or (known and listed)


def check_eligible(clearing: ClearingState, asset: str) -> None:
    if not is_eligible(clearing, asset):
        raise Refusal(Reason.NOT_PERMITTED, f"{asset} is not eligible as collateral")


def price_as_held(clearing: ClearingState, instrument: Instrument) -> Price:
    """C39: a share closes ex-split for some days before the holdings of it are split.

    A dividend that is still to come is not added back, as the pledge does not extend to it.
    """
    day, price = clearing.prices.close(instrument)
    for each in clearing.actions.pending:
        if each.symbol == instrument.symbol and each.ex_date <= day:
            price = divide_half_up(price * each.new, each.old)
    return price


def valued(clearing: ClearingState, asset: str, amount: int) -> Valued:
    rules = clearing.rules
    if asset in (clearing.currency, GUARANTEE):
        return Valued(
            asset, Pledge.GUARANTEE if asset == GUARANTEE else Pledge.CASH, amount, amount, 0
        )
    if (instrument := clearing.setup.instruments.get(asset)) is None:
        rate = dict(rules.exchange_rates).get(asset)
        value = cents(Fraction(amount * UNIT, rate)) if rate else 0
        haircut = rules.haircut_foreign_cash if is_eligible(clearing, asset) else WHOLE
        return Valued(asset, Pledge.FOREIGN_CASH, amount, value, haircut)
    haircut = (
        rules.haircut_bonds if instrument.type in (Kind.BOND, Kind.BILL) else rules.haircut_shares
    )
    if clearing.is_impaired(asset) or not is_eligible(clearing, asset):
        haircut = WHOLE
    value = worth(instrument, price_as_held(clearing, instrument), amount)
    return Valued(asset, Pledge.SECURITIES, amount, value, haircut)


def sale_value(clearing: ClearingState, asset: str, amount: int) -> Cents:
    """C73: what a pledge brings if it is sold now. The buyer pays for a dividend still to come."""
    if (instrument := clearing.setup.instruments.get(asset)) is None:
        return valued(clearing, asset, amount).market_value
    return worth(instrument, clearing.close_as_traded(instrument, date.min), amount)


def pledged(clearing: ClearingState, account: str) -> list[Valued]:
    holdings = clearing.ledger.holdings(ledger.collateral(account))
    return [valued(clearing, asset, amount) for asset, amount in holdings.items()]


def counted(clearing: ClearingState, account: str) -> list[Valued]:
    """The account's collateral, including what the house has borrowed."""
    held = Counter(clearing.ledger.holdings(ledger.collateral(account)))
    held.update(clearing.ledger.holdings(in_use(account)))
    return [valued(clearing, asset, amount) for asset, amount in sorted(held.items())]


def value_of(clearing: ClearingState, pledges: list[Valued]) -> Cents:
    """A capped security counts up to its quantity, and a capped kind up to its part of the sum."""
    caps = dict(clearing.rules.collateral_caps)
    pledges = [
        valued(clearing, each.asset, min(each.amount, caps.get(each.asset, each.amount)))
        if each.kind is Pledge.SECURITIES
        else each
        for each in pledges
    ]
    whole = sum(each.value for each in pledges)
    by_kind = {kind: sum(each.value for each in pledges if each.kind is kind) for kind in Pledge}
    return sum(
        min(value, whole * caps.get(kind, WHOLE) // WHOLE) for kind, value in by_kind.items()
    )


def collateral_value(clearing: ClearingState, account: str) -> Cents:
    return value_of(clearing, counted(clearing, account))
