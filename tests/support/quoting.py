"""Quotes for a `Market`."""

from exchange.base.units import parse_price
from exchange.model.commands import AskForQuote, Quote
from exchange.model.orders import BUY, SELL, OrderRequest

LICENCE = 'makers.first = { member = "M1", product = "AAA" }'


def quote(market, bid, ask, size=5, ask_size=None, *, member="M1", symbol="AAA"):
    name = f"q{len(market.log)}"
    requests = (
        OrderRequest(
            member, member, name, symbol, side, quantity, parse_price(price), quote_id=name
        )
        for side, price, quantity in ((BUY, bid, size), (SELL, ask, ask_size or size))
    )
    return market.apply(Quote(market.now, *requests))


def ask_for_quote(market, member="M2"):
    return market.apply(
        AskForQuote(market.now, OrderRequest(member, member, "r", "AAA", BUY, 0, None))
    )
