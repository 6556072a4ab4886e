"""Continuous matching: one loop for every kind of order and every rulebook."""

from msgspec.structs import replace

from exchange.events import CONTINUOUS, Restated, Restatement
from exchange.orders import BUY, FOK, IMMEDIATE, WORKING, Order, Status
from exchange.setup.rules import MarketOrder, SelfTrade
from exchange.trading.bands import Band
from exchange.trading.floor import Floor
from exchange.trading.interruption import interrupt
from exchange.trading.listing import Listing
from exchange.trading.slices import cut_slice
from exchange.trading.trades import execute
from exchange.units import Price, show_price

_NO_PREVENTION = SelfTrade.NONE
_SELF_TRADE = "it would have traded with the same member's order"


def work(floor: Floor, listing: Listing, incoming: Order) -> None:
    """Trade a working order that is not in the book, and place whatever is left of it."""
    ticket = incoming.ticket
    if ticket.shown is not None:
        cut_slice(incoming)
    needed = 0
    if ticket.minimum and not (incoming.filled or incoming.has_rested):
        needed = min(ticket.minimum, incoming.leaves)  # it may have been amended while it waited
    if ticket.validity is FOK:
        needed = incoming.leaves
    continuous = listing.phase is CONTINUOUS
    opposite = listing.book.facing(ticket.side)
    if continuous and opposite.is_reached_by(incoming.price) and (best := opposite.best):
        band = listing.volatility_band  # D64: fixed while this order sweeps the book
        limit = incoming.price
        if limit is None and listing.rules.market_order is MarketOrder.BEST_LEVEL:
            limit = best.price  # T16
        if not needed or _can_trade(listing, incoming, limit, band, needed):
            needed = 0
            _sweep(floor, listing, incoming, limit, band)
    if not incoming.leaves:
        return
    if needed or ticket.validity in IMMEDIATE:
        what = f"the minimum of {needed}" if needed and ticket.minimum else str(incoming.leaves)
        floor.remove(listing, incoming, Status.CANCELLED, f"{what} could not trade at once")
    elif incoming.price is None and continuous:
        _place_market_remainder(floor, listing, incoming)
    else:
        incoming.has_rested = ticket.minimum > 0
        floor.rest(listing, incoming)


def _can_trade(
    listing: Listing, incoming: Order, limit: Price | None, band: Band, needed: int
) -> bool:
    """Counts only what the sweep would really get: inside the bands (D67), and not its own."""
    ticket, rules = incoming.ticket, listing.rules
    for level in listing.book.facing(ticket.side).reached_by(limit):
        assert level.price is not None, "market orders rest only in an auction"
        if rules.self_trade_prevention is SelfTrade.CANCEL_RESTING and all(
            order.ticket.member == ticket.member for order in level.orders.values()
        ):
            continue  # nothing would trade here, so the bands do not come into it
        if not band.low <= level.price <= band.high:
            return False
        shown, hidden = level.shown, level.hidden
        if rules.self_trade_prevention is not _NO_PREVENTION:
            shown = hidden = 0
            for order in level.orders.values():
                if order.ticket.member != ticket.member:
                    shown, hidden = shown + order.shown, hidden + order.hidden
                elif rules.self_trade_prevention is not SelfTrade.CANCEL_RESTING:
                    return shown >= needed  # refills would queue behind this order
                if shown >= needed:
                    return True
        if (needed := needed - shown - hidden * rules.hidden_counts) <= 0:
            return True
    return False


def _sweep(
    floor: Floor, listing: Listing, incoming: Order, limit: Price | None, band: Band
) -> None:
    """T21, D45: trade at the resting orders' prices, each of which must first pass D65."""
    side, rules = incoming.ticket.side, listing.rules
    opposite = listing.book.facing(side)
    while incoming.leaves and opposite.is_reached_by(limit) and (level := opposite.best):
        assert level.price is not None, "market orders rest only in an auction"
        resting = level.first()
        if (
            rules.self_trade_prevention is not _NO_PREVENTION
            and resting.ticket.member == incoming.ticket.member
        ):
            _prevent_self_trade(floor, listing, incoming, resting)
            continue
        if not band.low <= level.price <= band.high:
            interrupt(floor, listing, _breach(level.price, band))
            return
        wanted = incoming.leaves if rules.hidden_counts else incoming.shown
        quantity = min(wanted, resting.leaves - resting.hidden)
        buy, sell = (incoming, resting) if side is BUY else (resting, incoming)
        execute(floor, listing, buy, sell, level.price, quantity, side)
        if resting.hidden and not resting.shown:  # T18: the next part enters with a new time
            floor.lift(listing, resting)
            cut_slice(resting)
            floor.rest(listing, resting)
        if incoming.hidden and (rules.hidden_counts or not incoming.shown):
            cut_slice(incoming)


def _prevent_self_trade(floor: Floor, listing: Listing, incoming: Order, resting: Order) -> None:
    mode = listing.rules.self_trade_prevention
    if mode is not SelfTrade.CANCEL_INCOMING:
        floor.remove(listing, resting, Status.CANCELLED, _SELF_TRADE)
    if mode is not SelfTrade.CANCEL_RESTING:
        floor.remove(listing, incoming, Status.CANCELLED, _SELF_TRADE)


def _breach(price: Price, band: Band) -> str:
    edges = f"{show_price(band.low)} to {show_price(band.high)}"
    return f"a trade at {show_price(price)} would be outside the volatility band {edges}"


def _place_market_remainder(floor: Floor, listing: Listing, order: Order) -> None:
    """D31, D67: it may go on as a limit order at its last fill price, or join an auction."""
    interrupted = listing.state.interrupted
    if order.filled and (interrupted or listing.rules.market_order is MarketOrder.TO_LIMIT):
        floor.rework(listing, order, listing.state.last, order.leaves, WORKING)
        why = "now a limit order at its last fill price"
        floor.events.append(Restated(replace(order), why, Restatement.REPRICED))
    elif not interrupted:
        floor.remove(listing, order, Status.CANCELLED, "no orders are left to trade against")
        return
    order.has_rested = order.ticket.minimum > 0
    floor.rest(listing, order)
