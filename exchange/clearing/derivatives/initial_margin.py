"""The margin on open futures and options. The rulebook leaves it open, so all of it is ours."""

from collections import Counter
from collections.abc import Mapping

from exchange.clearing.books import Books
from exchange.clearing.derivatives import holdings
from exchange.clearing.prices import worth
from exchange.products.futures import Option
from exchange.setup.model import Instrument
from exchange.units import WHOLE, Cents, Price, divide_half_up


def initial_margin(
    books: Books, account: str, more: Mapping[str, int], *, with_today: bool, live: bool
) -> Cents:
    """Holdings offset each other within an account and a series, and no further."""
    net = Counter(more)
    for each in holdings.every(books):
        if each.holder.account == account:
            net[each.symbol] += each.quantity if with_today else each.carried
    instruments = books.setup.instruments
    return sum(_of_series(books, instruments[symbol], held, live) for symbol, held in net.items())


def _of_series(books: Books, instrument: Instrument, quantity: int, live: bool) -> Cents:
    """A short option counts as its future, with the cost of buying it back."""
    price, buy_back = _price(books, instrument, live), 0
    if isinstance(terms := instrument.terms, Option):
        if quantity >= 0:
            return 0
        symbol = books.setup.futures.get((instrument.market, terms.load, terms.delivery))
        future = _price(books, books.setup.instruments[symbol], live) if symbol else terms.strike
        price, buy_back = future, worth(instrument, max(price, terms.intrinsic(future)), -quantity)
    value = abs(worth(instrument, price, quantity))
    return divide_half_up(value * instrument.rules.initial_margin, WHOLE) + buy_back


def _price(books: Books, instrument: Instrument, live: bool) -> Price:
    return books.prices.latest(instrument) if live else books.prices.close(instrument)[1]
