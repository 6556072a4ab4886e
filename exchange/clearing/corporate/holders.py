"""Paying the holders of a security, and converting their holdings and pledges (C39, C40)."""

from collections.abc import Iterator

from exchange.base.units import Cents
from exchange.clearing import ledger, segregation
from exchange.clearing.corporate.conversion import Conversion
from exchange.clearing.ledger import HOUSE, OUTSIDE
from exchange.clearing.risk.collateral import in_use
from exchange.clearing.state import ClearingState


def convert_holdings(clearing: ClearingState, conversion: Conversion) -> Cents:
    """The issuer's cash and units come from outside. Returns the cash that the house received."""
    symbol, received = conversion.symbol, 0
    for place, payee, account in _places(clearing, is_income=conversion.ratio == 1):
        if held := clearing.ledger.balance(place, symbol):
            units = conversion.units(held)
            cash = conversion.cash_for(held, units)
            clearing.ledger.move(OUTSIDE, place, symbol, units - held, conversion.memo)
            clearing.ledger.move(OUTSIDE, payee, clearing.currency, cash, conversion.memo)
            if account and payee == ledger.cash(
                member := clearing.structure.accounts[account].member
            ):
                segregation.received(clearing, member, account, cash)
            received += cash * (payee == ledger.ADVANCE)
    return received


def _places(clearing: ClearingState, *, is_income: bool) -> Iterator[tuple[str, str, str]]:
    """Each ledger account that can hold a security, with the account that gets its cash.

    The third is the clearing account whose cash that is, if it is known.
    """
    structure = clearing.structure
    for name, investor in structure.investors.items():
        owner = structure.account_of(investor.sub_account).name if investor.sub_account else ""
        yield ledger.securities(name), ledger.cash(investor.participant), owner
        yield ledger.reserved(name), ledger.cash(investor.participant), owner
    yield ledger.securities(HOUSE), ledger.ADVANCE, ""
    yield ledger.reserved(HOUSE), ledger.ADVANCE, ""
    for name, account in structure.accounts.items():
        # C39: the pledge extends to what replaces a security, and not to its income.
        payee = ledger.cash(account.member) if is_income else ledger.collateral(name)
        yield ledger.collateral(name), payee, name
        yield in_use(name), payee, name
