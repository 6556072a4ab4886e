"""Continuous matching, and the volatility interruption that can stop it."""

from msgspec.structs import replace

from exchange.events import CONTINUOUS, Interrupted, Restated
from exchange.orders import BUY, IMMEDIATE, Order, Status, Validity
from exchange.timeline import Alarm
from exchange.trading.bands import Band
from exchange.trading.book import Level
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.units import Price, show_price


def work(floor: Floor, listing: Listing, incoming: Order) -> None:
    """Trade a live order that is not in the book, and place whatever is left of it."""
    if listing.phase is not CONTINUOUS:
        floor.rest(listing, incoming)
        return
    ticket = incoming.ticket
    best = listing.book.sides[-ticket.side].best
    if best is not None and _crosses(incoming, best):
        band = listing.volatility_band  # D64: fixed while this order sweeps the book
        if ticket.validity is not Validity.FOK or _fills_whole(listing, incoming, band):
            _sweep(floor, listing, incoming, band)
    if not incoming.leaves:
        return
    if ticket.validity in IMMEDIATE:
        why = f"{ticket.validity.upper()}: {incoming.leaves} could not trade at once"
        floor.remove(listing, incoming, Status.CANCELLED, why)
    elif incoming.price is None and not listing.state.interrupted:
        floor.remove(listing, incoming, Status.CANCELLED, "no orders are left to trade against")
    else:
        floor.rest(listing, incoming)


def _crosses(incoming: Order, level: Level) -> bool:
    assert level.price is not None, "market orders rest only in an auction"
    return incoming.price is None or (incoming.price - level.price) * incoming.ticket.side >= 0


def _fills_whole(listing: Listing, incoming: Order, band: Band) -> bool:
    """D67: only quantity inside the bands counts, so a FOK never starts an auction."""
    wanted = incoming.leaves
    for level in listing.book.sides[-incoming.ticket.side]:
        assert level.price is not None
        if not _crosses(incoming, level) or not band.low <= level.price <= band.high:
            break
        if (wanted := wanted - level.quantity) <= 0:
            return True
    return False


def _sweep(floor: Floor, listing: Listing, incoming: Order, band: Band) -> None:
    """T21: trade at the resting orders' prices, each of which must first pass D65."""
    side = incoming.ticket.side
    opposite = listing.book.sides[-side]
    while incoming.leaves and (level := opposite.best) and _crosses(incoming, level):
        assert level.price is not None
        if not band.low <= level.price <= band.high:
            interrupt(floor, listing, _breach(level.price, band))
            _limit_at_last_fill(floor, listing, incoming)
            return
        resting = level.first()
        buy, sell = (incoming, resting) if side is BUY else (resting, incoming)
        floor.trade(listing, buy, sell, level.price, min(incoming.leaves, resting.leaves), side)


def _breach(price: Price, band: Band) -> str:
    edges = f"{show_price(band.low)} to {show_price(band.high)}"
    return f"a trade at {show_price(price)} would be outside the volatility band {edges}"


def _limit_at_last_fill(floor: Floor, listing: Listing, order: Order) -> None:
    """D67: a partly filled market order joins the auction as a limit order."""
    if order.price is None and order.filled and order.ticket.validity not in IMMEDIATE:
        floor.rework(listing, order, listing.state.last, order.leaves)
        floor.events.append(Restated(replace(order), "now a limit order at its last fill price"))


def interrupt(floor: Floor, listing: Listing, why: str) -> None:
    """D66: stop continuous trading in one instrument and call an auction."""
    timeline, rules = floor.timeline, listing.rules
    listing.state.interrupted = True
    listing.refresh()
    length = rules.call_length + timeline.draw(rules.random_end + 1)  # D54
    timeline.set(Alarm.AUCTION_END, listing.symbol, timeline.now + length)
    floor.events.append(Interrupted(timeline.now, listing.symbol, listing.phase, why))
