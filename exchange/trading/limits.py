"""Daily limits that move during a session."""

from exchange.events import CONTINUOUS, LimitsMoved
from exchange.timeline import Alarm
from exchange.trading.bands import UNBOUNDED
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.trading.standing import recheck
from exchange.units import Duration


def limits_changed(floor: Floor, listing: Listing) -> None:
    """Call after changing anything that the limits or the tick depend on."""
    before = listing.limits, listing.ticks
    listing.refresh()
    if (listing.limits, listing.ticks) != before:
        apply_limits(floor, listing)


def apply_limits(floor: Floor, listing: Listing) -> None:
    """T8: a resting order left outside a moved band goes."""
    low, high = (None, None) if listing.limits == UNBOUNDED else listing.limits
    floor.events.append(LimitsMoved(floor.timeline.now, listing.symbol, low, high))
    for order in listing.orders():
        recheck(floor, listing, order)
    floor.to_watch[listing] = None


def lift(floor: Floor, listing: Listing, length: Duration) -> None:
    """T9: for a share that is also listed abroad."""
    listing.state.limits_lifted = True
    floor.timeline.set(Alarm.LIMITS_BACK, listing.symbol, floor.timeline.now + length)
    limits_changed(floor, listing)


def restore(floor: Floor, listing: Listing) -> None:
    """The limits come back around wherever the price has gone."""
    state = listing.state
    state.limits_lifted = False
    if state.last is not None:
        state.limit_centre = state.last
    limits_changed(floor, listing)


def step(floor: Floor, listing: Listing, alarm: Alarm) -> None:
    """D62: only the side that the book has pressed against widens."""
    if listing.phase is CONTINUOUS:
        listing.state.steps_up += alarm is Alarm.STEP_UP
        listing.state.steps_down += alarm is Alarm.STEP_DOWN
        limits_changed(floor, listing)
        if listing.rules.limit_step:  # a step of less than a tick leaves the book at the edge
            floor.to_watch[listing] = None


def watch(floor: Floor, listing: Listing) -> None:
    """Look at a book that a command has changed."""
    state, timeline, book = listing.state, floor.timeline, listing.book
    if state.unpriced and state.limit_centre is not None:  # T9: it has had its first trade
        state.unpriced = False
        limits_changed(floor, listing)
    stepping = listing.rules.limit_steps and listing.phase is CONTINUOUS
    for alarm, best, edge in (
        (Alarm.STEP_UP, book.bids.best, listing.limits.high),
        (Alarm.STEP_DOWN, book.asks.best, listing.limits.low),
    ):
        if not (stepping and best is not None and best.price == edge):
            timeline.clear(alarm, listing.symbol)
        elif timeline.due(alarm, listing.symbol) is None:
            timeline.set(alarm, listing.symbol, timeline.now + listing.rules.limit_step_after)
