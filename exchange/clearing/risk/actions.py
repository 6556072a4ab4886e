"""What corporate actions do to holdings and pledges (C39, C40). Open trades stay as made (C26)."""

from datetime import date

from exchange.clearing import ledger
from exchange.clearing.prices import worth
from exchange.clearing.risk.collateral import in_use
from exchange.clearing.settlement import naming
from exchange.clearing.state import ClearingState
from exchange.products.actions import Action
from exchange.refdata.setup import Instrument


def apply_actions(clearing: ClearingState, since: date) -> None:
    """Apply actions on the morning after their record date, when cum trades have settled."""
    for instrument in clearing.setup.instruments.values():
        for action, _, _ in instrument.entitlements:
            if since <= action.record_date < clearing.timeline.today:
                (_pass_on_dividend if action.dividend else _split)(clearing, instrument, action)


def _pass_on_dividend(clearing: ClearingState, instrument: Instrument, action: Action) -> None:
    """Issuers pay holders directly, so the house owes only for shares that it has borrowed."""
    memo = f"{instrument.symbol} {action}"
    for name, account in clearing.structure.accounts.items():
        quantity = clearing.ledger.balance(in_use(name), instrument.symbol)
        income = worth(instrument, action.dividend, quantity)
        clearing.ledger.move(
            ledger.OUTSIDE, ledger.cash(account.member), clearing.currency, income, memo
        )


def _split(clearing: ClearingState, instrument: Instrument, action: Action) -> None:
    """Reserved shares are released, split with their owner's others, and reserved again.

    Fractions of a share lapse.
    """
    symbol, (new, old) = instrument.symbol, action.split
    sales = [each for each in clearing.positions if each.symbol == symbol and each.reserved]
    for sale in sales:
        naming.release(clearing, sale)
    for place in sorted(clearing.ledger.state.balances):
        if place != ledger.OUTSIDE and (held := clearing.ledger.balance(place, symbol)) > 0:
            more = held * new // old - held
            clearing.ledger.move(ledger.OUTSIDE, place, symbol, more, f"{symbol} {action}")
    for sale in sales:
        naming.reserve(clearing, sale)
