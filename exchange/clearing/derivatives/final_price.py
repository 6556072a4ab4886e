"""The price at which a future expires (D27, D87)."""

from datetime import timedelta

from exchange.clearing.books import Books
from exchange.products.futures import Future
from exchange.setup.model import Instrument
from exchange.statistics import nearest_tick
from exchange.units import Price, Time


def final_price(books: Books, instrument: Instrument) -> Price | None:
    """None while day-ahead hours are missing."""
    terms = instrument.terms
    if (chosen := books.day_ahead.finals.get(instrument.symbol)) is not None:
        return chosen
    if not isinstance(terms, Future) or terms.children or _is_suspended(books, instrument):
        return books.prices.close(instrument)[1]
    prices = [books.day_ahead.hours.at(hour) for hour in terms.load.hours(terms.delivery)]
    if None in prices:
        return None
    return nearest_tick(sum(filter(None, prices)), len(prices), instrument.rules.tick)


def _is_suspended(books: Books, instrument: Instrument) -> bool:
    return instrument.symbol in books.prices.suspended


def missing_hours(books: Books, terms: Future) -> list[Time]:
    known = books.day_ahead.hours
    return [hour for hour in terms.load.hours(terms.delivery) if known.at(hour) is None]


def forget_unneeded(books: Books) -> None:
    """Keep this month's prices, and those of each future that has still to settle in cash."""
    state, today, instruments = books.day_ahead, books.timeline.today, books.setup.instruments
    state.finals = {symbol: p for symbol, p in state.finals.items() if symbol in instruments}
    if state.load and state.load.began < today:
        state.load = None
    firsts = [
        each.terms.delivery.first
        for symbol, each in instruments.items()
        if isinstance(each.terms, Future) and not each.terms.children and each.life
        if each.life.expiry >= today or symbol in books.derivatives.holdings
    ]
    first = min([today.replace(day=1), *firsts])
    # A day early, as the delivery day may begin before the venue's.
    state.hours.drop_before(books.setup.calendar.end_of(first - timedelta(days=2)))
