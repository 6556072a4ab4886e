"""Every market and instrument at a glance, and what waits for the operator."""

from collections.abc import Mapping
from itertools import islice
from typing import Final

from emporion.console.source import Source
from exchange.base.timeline import Alarm, Timeline
from exchange.base.units import Price, Time, divide_half_up, show_money, show_price, show_scaled
from exchange.model.events import Phase
from exchange.model.negotiation import Deal, Stage
from exchange.refdata.markets import Clock
from exchange.trading.book.listing import Listing
from exchange.trading.book.order_book import BookSide

MOST_ROWS: Final = 200


def price_text(price: Price | None) -> str | None:
    return None if price is None else show_price(price)


def milliseconds(time: Time | None) -> int | None:
    return None if time is None else time // 1000


def clock(source: Source, params: Mapping[str, str]) -> dict[str, object]:
    venue = source.venue
    return {
        "now": milliseconds(source.now),
        "manual": venue.setup.venue.clock is Clock.MANUAL,
        "zone": venue.setup.calendar.zone.key,
        "today": str(venue.timeline.today),
        "currency": venue.setup.venue.currency,
    }


def market(source: Source, params: Mapping[str, str]) -> dict[str, object]:
    matcher, wanted = source.venue.matcher, params.get("find", "").strip().upper()
    found = [each for symbol, each in matcher.listings.items() if wanted in symbol.upper()]
    return {
        "clock": clock(source, params),
        "markets": [
            {
                "name": name,
                "phase": each.shown_phase,
                "trades": each.trades,
                "until": milliseconds(matcher.timeline.due(Alarm.HALT_END, name)),
            }
            for name, each in matcher.markets.items()
        ],
        "instruments": [summary(each, matcher.timeline) for each in found[:MOST_ROWS]],
        "more": max(0, len(found) - MOST_ROWS),
        "deals": [_deal(each) for each in islice(source.venue.deals.open.values(), MOST_ROWS)],
    }


def summary(listing: Listing, timeline: Timeline) -> dict[str, object]:
    day = listing.state.statistics
    change = None if day.last is None else day.last - day.reference
    percent = None
    if change is not None and day.reference:
        percent = show_scaled(divide_half_up(change * 10_000, abs(day.reference)), 2, at_least=2)
    return {
        "symbol": listing.symbol,
        "market": listing.market.name,
        "phase": listing.phase,
        "halted": listing.state.halted,
        "suspended": listing.state.suspended,
        "until": milliseconds(_interruption_end(listing, timeline)),
        "reference": show_price(day.reference),
        "last": price_text(day.last),
        "change": price_text(change),
        "percent": percent,
        "high": price_text(day.high),
        "low": price_text(day.low),
        "bid": _best(listing.book.bids),
        "ask": _best(listing.book.asks),
        "volume": day.volume,
        "value": show_money(day.value),
        "trades": day.trades,
    }


def _best(side: BookSide) -> str | None:
    return None if side.best is None else price_text(side.best.price) or "market"


def _interruption_end(listing: Listing, timeline: Timeline) -> Time | None:
    """Under two halts it waits for the later one, and a halt with no end has no countdown."""
    if listing.phase is Phase.VOLATILITY_AUCTION:
        return timeline.due(Alarm.AUCTION_END, listing.symbol)
    halts = [listing.symbol] * listing.state.halted + [listing.market.name] * listing.market.halted
    ends = [end for name in halts if (end := timeline.due(Alarm.HALT_END, name)) is not None]
    if listing.state.suspended or len(ends) < len(halts):
        return None
    return max(ends, default=None)


def _deal(deal: Deal) -> dict[str, object]:
    return {
        "id": deal.id,
        "cancels": deal.cancels.id if deal.cancels else None,
        "symbol": deal.buy.symbol,
        "buyer": deal.buy.member,
        "seller": deal.sell.member,
        "price": show_price(deal.price),
        "quantity": deal.quantity,
        "waits_for": deal.contra.member if deal.stage is Stage.ALLEGED else None,
    }
