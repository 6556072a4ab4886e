"""One instrument: the top of its book, its bands, and how an auction would end."""

from collections.abc import Mapping
from itertools import islice
from typing import Final

from emporion.console.source import Source
from emporion.console.views.market import clock, price_text, summary
from exchange.base.units import show_price
from exchange.model.events import Phase
from exchange.trading.book.bands import UNBOUNDED, Band
from exchange.trading.book.listing import Listing
from exchange.trading.book.order_book import DOWN, UP, BookSide
from exchange.trading.matching.auction import project

DEPTH: Final = 10
_CURVE_STEPS: Final = 15  # prices on each side of the crossing
_CALLS: Final = frozenset(
    {Phase.PRE_OPEN, Phase.OPENING_AUCTION, Phase.CLOSING_CALL, Phase.VOLATILITY_AUCTION}
)


def instrument(source: Source, params: Mapping[str, str]) -> dict[str, object]:
    matcher = source.venue.matcher
    if (listing := matcher.listings.get(params.get("symbol", ""))) is None:
        return {"clock": clock(source, params), "symbol": None}
    return {
        "clock": clock(source, params),
        **summary(listing, matcher.timeline),
        "bids": _ladder(listing.book.bids),
        "asks": _ladder(listing.book.asks),
        "limits": _edges(listing.limits),
        "static": _edges(listing.static_band),
        "dynamic": _edges(listing.dynamic_band),
        "auction": _auction(listing) if listing.phase in _CALLS else None,
    }


def _ladder(side: BookSide) -> list[dict[str, object]]:
    return [
        {
            "price": price_text(level.price) or "market",
            "quantity": level.quantity,
            "hidden": level.hidden,
            "orders": len(level.orders),
        }
        for level in islice(side, DEPTH)
    ]


def _edges(band: Band) -> list[str] | None:
    return None if band == UNBOUNDED else [show_price(band.low), show_price(band.high)]


def _auction(listing: Listing) -> dict[str, object]:
    book, whole, projection = listing.book, listing.rules.hidden_counts, project(listing)
    centre = projection.price if projection else listing.last_or_reference
    near = {p for way in (UP, DOWN) for p in islice(book.prices_from(centre, way), _CURVE_STEPS)}
    return {
        "price": show_price(projection.price) if projection else None,
        "volume": projection.volume if projection else 0,
        "curve": [
            {
                "price": show_price(price),
                "demand": book.bids.through(price, whole=whole),
                "supply": book.asks.through(price, whole=whole),
            }
            for price in sorted(near)
        ],
    }
