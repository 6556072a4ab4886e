"""Continuous matching: one loop for every kind of order and every rulebook."""

from msgspec.structs import replace

from exchange.base.units import Price, show_price
from exchange.model.events import CONTINUOUS, Restated, Restatement
from exchange.model.orders import BUY, FOK, IMMEDIATE, WORKING, Order, Status
from exchange.refdata.rules import MarketOrder, SelfTrade
from exchange.trading.book.bands import Band
from exchange.trading.book.listing import Listing
from exchange.trading.book.peaks import refill_peak
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.interruption import interrupt
from exchange.trading.matching.trades import execute

_NO_PREVENTION = SelfTrade.NONE
_SELF_TRADE = "it would have traded with the same member's order"


def match_order(matcher: MatchingEngine, listing: Listing, incoming: Order) -> None:
    """Trade a working order that is not in the book, and place whatever is left of it."""
    request = incoming.request
    if request.display_quantity is not None:
        refill_peak(incoming)
    needed = 0
    if request.minimum and not (incoming.filled or incoming.has_rested):
        needed = min(request.minimum, incoming.leaves)  # it may have been amended while it waited
    if request.time_in_force is FOK:
        needed = incoming.leaves
    continuous = listing.phase is CONTINUOUS
    opposite = listing.book.facing(request.side)
    if continuous and opposite.is_reached_by(incoming.price) and (best := opposite.best):
        band = listing.volatility_band  # D64: fixed while this order sweeps the book
        limit = incoming.price
        if limit is None and listing.rules.market_order is MarketOrder.BEST_LEVEL:
            limit = best.price  # T16
        if not needed or _can_trade(listing, incoming, limit, band, needed):
            needed = 0
            _sweep(matcher, listing, incoming, limit, band)
    if not incoming.leaves:
        return
    if needed or request.time_in_force in IMMEDIATE:
        what = f"the minimum of {needed}" if needed and request.minimum else str(incoming.leaves)
        matcher.remove(listing, incoming, Status.CANCELLED, f"{what} could not trade at once")
    elif incoming.price is None and continuous:
        _place_market_remainder(matcher, listing, incoming)
    else:
        incoming.has_rested = request.minimum > 0
        matcher.rest(listing, incoming)


def _can_trade(
    listing: Listing, incoming: Order, limit: Price | None, band: Band, needed: int
) -> bool:
    """Whether `needed` can trade now, inside the bands (D67) and with no self-trade."""
    request, rules = incoming.request, listing.rules
    for level in listing.book.facing(request.side).reached_by(limit):
        assert level.price is not None, "market orders rest only in an auction"
        if rules.self_trade_prevention is SelfTrade.CANCEL_RESTING and all(
            order.request.member == request.member for order in level.orders.values()
        ):
            continue  # nothing would trade here, so the bands do not come into it
        if not band.low <= level.price <= band.high:
            return False
        displayed, hidden = level.displayed, level.hidden
        if rules.self_trade_prevention is not _NO_PREVENTION:
            displayed = hidden = 0
            for order in level.orders.values():
                if order.request.member != request.member:
                    displayed, hidden = displayed + order.displayed, hidden + order.hidden
                elif rules.self_trade_prevention is not SelfTrade.CANCEL_RESTING:
                    return displayed >= needed  # refills would queue behind this order
                if displayed >= needed:
                    return True
        if (needed := needed - displayed - hidden * rules.hidden_counts) <= 0:
            return True
    return False


def _sweep(
    matcher: MatchingEngine, listing: Listing, incoming: Order, limit: Price | None, band: Band
) -> None:
    """T21, D45: trade at the resting orders' prices, each of which must first pass D65."""
    side, rules = incoming.request.side, listing.rules
    opposite = listing.book.facing(side)
    while incoming.leaves and opposite.is_reached_by(limit) and (level := opposite.best):
        assert level.price is not None, "market orders rest only in an auction"
        resting = level.first()
        if (
            rules.self_trade_prevention is not _NO_PREVENTION
            and resting.request.member == incoming.request.member
        ):
            _prevent_self_trade(matcher, listing, incoming, resting)
            continue
        if not band.low <= level.price <= band.high:
            interrupt(matcher, listing, _breach(level.price, band))
            return
        wanted = incoming.leaves if rules.hidden_counts else incoming.displayed
        quantity = min(wanted, resting.leaves - resting.hidden)
        buy, sell = (incoming, resting) if side is BUY else (resting, incoming)
        execute(matcher, listing, buy, sell, level.price, quantity, side)
        if resting.hidden and not resting.displayed:  # T18: the next peak loses priority
            matcher.remove_from_book(listing, resting)
            refill_peak(resting)
            matcher.rest(listing, resting)
        if incoming.hidden and (rules.hidden_counts or not incoming.displayed):
            refill_peak(incoming)


def _prevent_self_trade(
    matcher: MatchingEngine, listing: Listing, incoming: Order, resting: Order
) -> None:
    mode = listing.rules.self_trade_prevention
    if mode is not SelfTrade.CANCEL_INCOMING:
        matcher.remove(listing, resting, Status.CANCELLED, _SELF_TRADE)
    if mode is not SelfTrade.CANCEL_RESTING:
        matcher.remove(listing, incoming, Status.CANCELLED, _SELF_TRADE)


def _breach(price: Price, band: Band) -> str:
    edges = f"{show_price(band.low)} to {show_price(band.high)}"
    return f"a trade at {show_price(price)} would be outside the volatility band {edges}"


def _place_market_remainder(matcher: MatchingEngine, listing: Listing, order: Order) -> None:
    """D31, D67: the rest becomes a limit order, joins an auction, or is cancelled."""
    interrupted = listing.state.interrupted
    if order.filled and (interrupted or listing.rules.market_order is MarketOrder.TO_LIMIT):
        matcher.rework(listing, order, listing.state.last, order.leaves, WORKING)
        why = "now a limit order at its last fill price"
        matcher.events.append(Restated(replace(order), why, Restatement.REPRICED))
    elif not interrupted:
        matcher.remove(listing, order, Status.CANCELLED, "no orders are left to trade against")
        return
    order.has_rested = order.request.minimum > 0
    matcher.rest(listing, order)
