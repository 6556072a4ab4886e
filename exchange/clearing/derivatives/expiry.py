"""Settlement prices, and the end of a series: cascade, cash or exercise (D87, D89-D92)."""

from collections.abc import Iterable
from datetime import date

from exchange.clearing.books import Books
from exchange.clearing.derivatives import exercise, holdings, oversight, physical, trades
from exchange.clearing.derivatives.final_price import final_price, forget_unneeded, missing_hours
from exchange.dropcopy import ClosingPrice
from exchange.products.futures import Future, Option
from exchange.setup.model import Instrument
from exchange.units import Price, show_price, to_datetime


def note_suspension(books: Books, close: ClosingPrice) -> None:
    """D87. Call it before the closing price is recorded."""
    kept = books.derivatives.before_suspension
    if close.suspended:
        instrument = books.setup.instruments[close.symbol]
        kept.setdefault(close.symbol, books.prices.close(instrument)[1])
    else:
        kept.pop(close.symbol, None)


def on_price(books: Books, close: ClosingPrice) -> None:
    """Mark the series, and settle each future that was waiting for no more than this price."""
    state, today = books.derivatives, books.timeline.today
    state.marked_on[close.symbol] = close.day
    trades.catch_up(books, close.symbol)
    due = _due(books)
    optioned = {_underlying(books, each) for each in due if isinstance(each.terms, Option)}
    for each in due:
        if isinstance(each.terms, Future) and each.symbol not in optioned:
            needed = each.symbol, *_children(books, each)
            if close.symbol in needed and all(state.marked_on.get(s) == today for s in needed):
                _expire_future(books, each)


def settle_delivered(books: Books, market: str | None = None) -> None:
    """A future that stopped trading before its expiry day has no close of its own to wait for."""
    for each in _due(books):
        stopped = each.life is not None and each.life.last_trading_day < books.timeline.today
        in_cash = isinstance(each.terms, Future) and not each.terms.children
        if stopped and in_cash and market in (None, each.market):
            _expire_future(books, each)


def end_day(books: Books) -> None:
    """Whether or not the market opened. Options go first, as they open futures."""
    state, instruments = books.derivatives, books.setup.instruments
    for each in _due(books):
        if isinstance(each.terms, Option):
            _expire_option(books, each)
    _register_deliveries(books)
    # A cascade that comes late can open a series that is itself overdue.
    while due := [each for each in _due(books) if each.symbol not in state.waiting]:
        _expire_future(books, due[0])
    settle_waiting(books)
    for symbol in list(state.holdings):
        holdings.mark(books, instruments[symbol], books.prices.close(instruments[symbol])[1])
    forget_unneeded(books)
    for symbol, each in instruments.items():
        if _is_over(books, each) and symbol not in state.holdings:
            _close(books, symbol)
    for holding in holdings.every(books):
        holding.carried = holding.quantity
    oversight.end_day(books)


def settle_waiting(books: Books) -> None:
    for symbol in list(books.derivatives.waiting):
        _expire_future(books, books.setup.instruments[symbol])


def delist(books: Books, symbols: Iterable[str]) -> None:
    """D89: exercise first, and then cash out the futures at their last settlement prices."""
    series = [books.setup.instruments[symbol] for symbol in symbols]
    for each in series:
        if isinstance(each.terms, Option):
            _expire_option(books, each, in_cash=True)
    for each in series:
        if isinstance(each.terms, Future):
            _settle(books, each, books.prices.close(each)[1], [])


def forget_unlisted(books: Books) -> None:
    state, listed = books.derivatives, books.setup.instruments
    state.expired = [symbol for symbol in state.expired if symbol in listed]
    state.waiting = [symbol for symbol in state.waiting if symbol in state.holdings]
    for by_symbol in (state.marked_on, state.before_suspension, state.moved):
        for symbol in [symbol for symbol in by_symbol if symbol not in listed]:
            del by_symbol[symbol]


def _register_deliveries(books: Books) -> None:
    """D93"""
    for symbol in dict.fromkeys(each.symbol for each in books.exercise.declarations):
        instrument = books.setup.instruments.get(symbol)
        if instrument and (physical.last_day(instrument) or date.max) <= books.timeline.today:
            physical.register(books, instrument)


def _is_over(books: Books, instrument: Instrument) -> bool:
    return (instrument.life.expiry if instrument.life else date.max) <= books.timeline.today


def _due(books: Books) -> list[Instrument]:
    held = (books.setup.instruments[symbol] for symbol in books.derivatives.holdings)
    return [each for each in held if _is_over(books, each)]


def _underlying(books: Books, option: Instrument) -> str | None:
    terms = option.terms
    assert isinstance(terms, Option)
    return books.setup.futures.get((option.market, terms.load, terms.delivery))


def _children(books: Books, future: Instrument) -> list[str]:
    """None unless all are there to take its hours over. It then settles in cash."""
    terms = future.terms
    assert isinstance(terms, Future)
    found = [books.setup.futures.get((future.market, terms.load, p)) for p in terms.children]
    live = [symbol for symbol in found if symbol and symbol not in books.derivatives.expired]
    return live if len(live) == len(found) else []


def _expire_option(books: Books, option: Instrument, *, in_cash: bool = False) -> None:
    terms = option.terms
    assert isinstance(terms, Option)
    symbol = _underlying(books, option)
    price = books.prices.close(books.setup.instruments[symbol])[1] if symbol else terms.strike
    exercise.expire_option(books, option, price, in_cash=in_cash)
    _close(books, option.symbol)
    if symbol:
        trades.catch_up(books, symbol)


def _expire_future(books: Books, future: Instrument) -> None:
    state, symbol = books.derivatives, future.symbol
    price = final_price(books, future)
    if symbol not in books.day_ahead.finals:
        price = state.before_suspension.get(symbol, price)
    if price is not None:
        _settle(books, future, price, _children(books, future))
    elif symbol not in state.waiting:
        state.waiting.append(symbol)
        _tell(books, symbol, f"{symbol} waits for its final price: {_missing(books, future)}")


def _missing(books: Books, future: Instrument) -> str:
    terms = future.terms
    assert isinstance(terms, Future)
    hours = missing_hours(books, terms)
    first = to_datetime(hours[0]).astimezone(terms.delivery_timezone)
    return f"day-ahead hours missing: {len(hours)}, the first at {first:%Y-%m-%d %H:%M %Z}"


def _settle(books: Books, future: Instrument, price: Price, children: list[str]) -> None:
    """D92: the shorter series open at the final price, and are marked to their own."""
    holdings.mark(books, future, price)
    outcome = f"cascades into {', '.join(children)}" if children else "settles in cash"
    if future.symbol in books.derivatives.holdings:
        _tell(books, future.symbol, f"{future.symbol} {outcome} at {show_price(price)}")
    for each in holdings.in_series(books, future.symbol):
        for child in children:
            holdings.open_at(books, each.holder, child, each.quantity, price, hedge=each.hedge)
    _close(books, future.symbol)
    for child in children:
        trades.catch_up(books, child)


def _close(books: Books, symbol: str) -> None:
    state = books.derivatives
    for each in holdings.in_series(books, symbol):
        holdings.remove(books, each)
    state.waiting = [each for each in state.waiting if each != symbol]
    if books.exercise.take(symbol):
        books.changed()
    if symbol not in state.expired:
        state.expired.append(symbol)


def _tell(books: Books, symbol: str, text: str) -> None:
    members = {each.holder.member for each in holdings.in_series(books, symbol)}
    for member in ("", *sorted(members & books.setup.members.keys())):
        books.tell(member, text)
