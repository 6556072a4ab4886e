"""What corporate actions do to holdings and pledges (C39, C40). Open trades stay as made (C26)."""

from datetime import date

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.prices import worth
from exchange.clearing.risk.collateral import in_use
from exchange.clearing.settlement import naming
from exchange.products.actions import Action
from exchange.setup.model import Instrument


def apply_actions(books: Books, since: date) -> None:
    """On the morning after a record date, when the last trades with the right have settled."""
    for instrument in books.setup.instruments.values():
        for action, _, _ in instrument.entitlements:
            if since <= action.record_date < books.timeline.today:
                (_pass_on_dividend if action.dividend else _split)(books, instrument, action)


def _pass_on_dividend(books: Books, instrument: Instrument, action: Action) -> None:
    """Issuers pay holders directly, so the house owes only for shares that it has borrowed."""
    memo = f"{instrument.symbol} {action}"
    for name, account in books.structure.accounts.items():
        quantity = books.ledger.balance(in_use(name), instrument.symbol)
        income = worth(instrument, action.dividend, quantity)
        books.ledger.move(ledger.OUTSIDE, ledger.cash(account.member), books.currency, income, memo)


def _split(books: Books, instrument: Instrument, action: Action) -> None:
    """Blocked shares are split with their owner's others, and blocked again. Fractions lapse."""
    symbol, (new, old) = instrument.symbol, action.split
    sales = [each for each in books.positions if each.symbol == symbol and each.blocked]
    for sale in sales:
        naming.unblock(books, sale)
    for place in sorted(books.ledger.state.balances):
        if place != ledger.OUTSIDE and (held := books.ledger.balance(place, symbol)) > 0:
            more = held * new // old - held
            books.ledger.move(ledger.OUTSIDE, place, symbol, more, f"{symbol} {action}")
    for sale in sales:
        naming.block(books, sale)
