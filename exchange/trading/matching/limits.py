"""Daily limits that move during a session."""

from exchange.base.timeline import Alarm
from exchange.base.units import Duration
from exchange.model.events import CONTINUOUS, LimitsMoved
from exchange.trading.book.bands import UNBOUNDED
from exchange.trading.book.listing import Listing
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.placement import recheck


def limits_changed(matcher: MatchingEngine, listing: Listing) -> None:
    """Call after changing anything that the limits or the tick depend on."""
    before = listing.limits, listing.ticks
    listing.refresh()
    if (listing.limits, listing.ticks) != before:
        apply_limits(matcher, listing)


def apply_limits(matcher: MatchingEngine, listing: Listing) -> None:
    """Publish new daily limits. T8: resting orders outside them are taken out of the book."""
    low, high = (None, None) if listing.limits == UNBOUNDED else listing.limits
    matcher.events.append(LimitsMoved(matcher.timeline.now, listing.symbol, low, high))
    for order in listing.orders():
        recheck(matcher, listing, order)
    matcher.to_watch[listing] = None


def lift(matcher: MatchingEngine, listing: Listing, length: Duration) -> None:
    """T9: suspend the daily limits for a time, for a share that is also listed abroad."""
    listing.state.limits_lifted = True
    matcher.timeline.set(Alarm.LIMITS_BACK, listing.symbol, matcher.timeline.now + length)
    limits_changed(matcher, listing)


def restore(matcher: MatchingEngine, listing: Listing) -> None:
    """Restore the daily limits, centred on the last trade."""
    state = listing.state
    state.limits_lifted = False
    if state.last is not None:
        state.limit_centre = state.last
    limits_changed(matcher, listing)


def step(matcher: MatchingEngine, listing: Listing, alarm: Alarm) -> None:
    """D62: widen only the limit at which the best bid or ask has been resting."""
    if listing.phase is CONTINUOUS:
        listing.state.steps_up += alarm is Alarm.STEP_UP
        listing.state.steps_down += alarm is Alarm.STEP_DOWN
        limits_changed(matcher, listing)
        if listing.rules.limit_step:  # a step of less than a tick leaves the book at the edge
            matcher.to_watch[listing] = None


def watch(matcher: MatchingEngine, listing: Listing) -> None:
    """After a book changes, start or stop the timers that widen its daily limits."""
    state, timeline, book = listing.state, matcher.timeline, listing.book
    if state.unpriced and state.limit_centre is not None:  # T9: it has had its first trade
        state.unpriced = False
        limits_changed(matcher, listing)
    stepping = listing.rules.limit_steps and listing.phase is CONTINUOUS
    for alarm, best, edge in (
        (Alarm.STEP_UP, book.bids.best, listing.limits.high),
        (Alarm.STEP_DOWN, book.asks.best, listing.limits.low),
    ):
        if not (stepping and best is not None and best.price == edge):
            timeline.clear(alarm, listing.symbol)
        elif timeline.due(alarm, listing.symbol) is None:
            timeline.set(alarm, listing.symbol, timeline.now + listing.rules.limit_step_after)
