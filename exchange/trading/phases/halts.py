"""Operator halts of an instrument or a whole market (T28, T29)."""

from exchange.base.refusal import Reason, Refusal
from exchange.base.timeline import Alarm
from exchange.base.units import Duration
from exchange.model.events import Interrupted, Phase, Resumed
from exchange.model.orders import Status
from exchange.trading.aftermath import release_held
from exchange.trading.book.listing import Listing
from exchange.trading.book.listing_state import MarketState
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.interruption import interrupt
from exchange.trading.phases import session
from exchange.trading.phases.transitions import follow_market, move


def halt(matcher: MatchingEngine, name: str, length: Duration | None) -> None:
    """Halt until resumed, for a stated time, or at most until the close."""
    timeline = matcher.timeline
    if market := matcher.markets.get(name):
        if market.halted or market.phase is Phase.CLOSED:
            raise Refusal(Reason.PHASE, f"{name} is already {market.shown_phase}")
        market.halted, market.halted_at = True, timeline.now
        move(matcher, market, market.phase)
    else:
        listing = matcher.listing(name)
        if listing.state.halted:
            raise Refusal(Reason.PHASE, f"{name} is already halted")
        if listing.state.interrupted and listing.market.phase is Phase.CLOSED:
            raise Refusal(Reason.PHASE, f"{name} is in its last auction, after the close")
        listing.state.halted = True
        listing.refresh()
        matcher.to_watch[listing] = None
        matcher.events.append(
            Interrupted(timeline.now, name, Phase.HALTED, "halted by the operator")
        )
    if length is not None:
        timeline.set(Alarm.HALT_END, name, timeline.now + length)


def resume(matcher: MatchingEngine, name: str) -> None:
    """A book that became crossed before or under the halt is uncrossed first."""
    market = matcher.markets.get(name)
    if not (market or matcher.listing(name).state).halted:
        raise Refusal(Reason.PHASE, f"{name} is not halted")
    matcher.timeline.clear(Alarm.HALT_END, name)
    if market:
        lift_market_halt(matcher, market)
        move(matcher, market, market.phase)
    else:
        listing = matcher.listings[name]
        listing.state.halted = False
        follow_market(matcher, listing)
        matcher.events.append(Resumed(matcher.timeline.now, name, listing.phase))


def lift_market_halt(matcher: MatchingEngine, market: MarketState) -> None:
    market.halted = False
    market.lost += matcher.timeline.now - market.halted_at
    matcher.timeline.clear(Alarm.HALT_END, market.name)


def suspend(matcher: MatchingEngine, listing: Listing) -> None:
    """D87: as a halt, but it lasts from day to day until lifted."""
    if listing.state.suspended:
        raise Refusal(Reason.PHASE, f"{listing.symbol} is already suspended")
    listing.state.suspended, listing.state.interrupted = True, False
    matcher.house.set_suspended(listing.symbol, True)
    matcher.timeline.clear(Alarm.AUCTION_END, listing.symbol)
    follow_market(matcher, listing)
    matcher.events.append(
        Interrupted(matcher.timeline.now, listing.symbol, Phase.HALTED, "suspended")
    )


def end_trading(matcher: MatchingEngine, listing: Listing, why: str) -> None:
    """D89: close its session now and for good, which publishes its last settlement price."""
    for order in listing.orders():
        matcher.remove(listing, order, Status.EXPIRED, why)
    for alarm in (Alarm.AUCTION_END, Alarm.HALT_END):
        matcher.timeline.clear(alarm, listing.symbol)
    if listing.state.in_session:
        session.end_session(matcher, listing)
    listing.state.ended, listing.state.halted = True, False
    listing.refresh()
    matcher.events.append(Interrupted(matcher.timeline.now, listing.symbol, Phase.CLOSED, why))


def reinstate(matcher: MatchingEngine, listing: Listing) -> None:
    """D87: in continuous trading it reopens with an auction."""
    if not listing.state.suspended:
        raise Refusal(Reason.PHASE, f"{listing.symbol} is not suspended")
    instrument = listing.instrument
    instrument.terms.check_settles(instrument.settles(matcher.timeline.today))
    listing.state.suspended = False
    matcher.house.set_suspended(listing.symbol, False)
    listing.refresh()
    if listing.phase is Phase.CONTINUOUS:
        interrupt(matcher, listing, "reopening after a suspension")
        release_held(matcher, listing)
    else:
        follow_market(matcher, listing)
        matcher.events.append(Resumed(matcher.timeline.now, listing.symbol, listing.phase))
