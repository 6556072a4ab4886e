"""The call of a volatility auction: its length, its blackout and its extension."""

from exchange.base.timeline import Alarm
from exchange.base.units import Duration
from exchange.model.events import Interrupted
from exchange.trading.book.listing import Listing
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.auction import auction_reference, market_quantity, project


def interrupt(matcher: MatchingEngine, listing: Listing, why: str) -> None:
    """D66: stop continuous trading in one instrument and call an auction."""
    listing.state.interrupted, listing.state.extended = True, False
    listing.refresh()
    matcher.to_watch[listing] = None  # D62: only continuous trading counts towards a step
    _call(matcher, listing, listing.rules.call_length, why)


def extend_if_needed(matcher: MatchingEngine, listing: Listing) -> bool:
    """D55: extend the call once, if the price would move far or market orders stay unfilled."""
    rules, state = listing.rules, listing.state
    if rules.extension_length is None or state.extended:
        return False
    projection = project(listing)
    low, high = listing.band(auction_reference(listing), rules.extension_tolerance)
    far = projection is not None and not low <= projection.price <= high
    if not far and market_quantity(listing) <= (projection.volume if projection else 0):
        return False
    state.extended = True
    _call(matcher, listing, rules.extension_length, "the auction is extended")
    return True


def in_blackout(matcher: MatchingEngine, listing: Listing) -> bool:
    state = listing.state
    starts = state.blackout_from
    return state.interrupted and starts is not None and matcher.timeline.now >= starts


def _call(matcher: MatchingEngine, listing: Listing, length: Duration, why: str) -> None:
    """D53, D54: the blackout covers the end of the call, and the random time after it."""
    timeline, rules = matcher.timeline, listing.rules
    earliest_end = timeline.now + length
    listing.state.blackout_from = None if rules.blackout is None else earliest_end - rules.blackout
    timeline.set(
        Alarm.AUCTION_END, listing.symbol, earliest_end + timeline.draw(rules.random_end + 1)
    )
    matcher.events.append(Interrupted(timeline.now, listing.symbol, listing.phase, why))
