"""Paying the holders of a security, and converting their holdings and pledges (C39, C40)."""

from collections.abc import Iterator

from exchange.base.units import Cents
from exchange.clearing import ledger
from exchange.clearing.corporate.conversion import Conversion
from exchange.clearing.ledger import HOUSE, OUTSIDE
from exchange.clearing.risk.collateral import in_use
from exchange.clearing.state import ClearingState
from exchange.refdata.accounts import Beneficiary


def convert_holdings(clearing: ClearingState, conversion: Conversion) -> Cents:
    """The issuer's cash and units come from outside. Returns the cash that the house received."""
    symbol, received = conversion.symbol, 0
    for place, payee in _places(clearing, is_income=conversion.ratio == 1):
        if held := clearing.ledger.balance(place, symbol):
            units = conversion.units(held)
            cash = conversion.cash_for(held, units)
            clearing.ledger.move(OUTSIDE, place, symbol, units - held, conversion.memo)
            clearing.ledger.move(OUTSIDE, payee, clearing.currency, cash, conversion.memo)
            received += cash * (payee == ledger.ADVANCE)
    return received


def _places(clearing: ClearingState, *, is_income: bool) -> Iterator[tuple[str, str]]:
    """Each ledger account that can hold a security, with the account that gets its cash."""
    for name, investor in clearing.structure.investors.items():
        yield ledger.securities(name), ledger.cash(investor.participant)
        yield ledger.reserved(name), ledger.cash(investor.participant)
    yield ledger.securities(HOUSE), ledger.ADVANCE
    yield ledger.reserved(HOUSE), ledger.ADVANCE
    for name, account in clearing.structure.accounts.items():
        # C39: the pledge extends to what replaces a security, and not to its income. But a
        # defaulter's cash pays its debts, so its client's income must stay in the client's account.
        shielded = (
            account.beneficiary is Beneficiary.CLIENT
            and account.member in clearing.defaults.members
        )
        free = is_income and not shielded
        payee = ledger.cash(account.member) if free else ledger.collateral(name)
        yield ledger.collateral(name), payee
        yield in_use(name), payee
