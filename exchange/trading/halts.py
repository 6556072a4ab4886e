"""Operator halts of an instrument or a whole market (T28, T29)."""

from exchange.events import Interrupted, Phase, Resumed
from exchange.orders import Status
from exchange.refusal import Reason, Refusal
from exchange.timeline import Alarm
from exchange.trading import session
from exchange.trading.aftermath import release_held
from exchange.trading.floor import Floor
from exchange.trading.interruption import interrupt
from exchange.trading.listing import Listing
from exchange.trading.listing_state import MarketState
from exchange.trading.phases import follow_market, move
from exchange.units import Duration


def halt(floor: Floor, name: str, length: Duration | None) -> None:
    """Halt until resumed, for a stated time, or at most until the close."""
    timeline = floor.timeline
    if market := floor.markets.get(name):
        if market.halted or market.phase is Phase.CLOSED:
            raise Refusal(Reason.PHASE, f"{name} is already {market.shown_phase}")
        market.halted, market.halted_at = True, timeline.now
        move(floor, market, market.phase)
    else:
        listing = floor.listing(name)
        if listing.state.halted:
            raise Refusal(Reason.PHASE, f"{name} is already halted")
        if listing.state.interrupted and listing.market.phase is Phase.CLOSED:
            raise Refusal(Reason.PHASE, f"{name} is in its last auction, after the close")
        listing.state.halted = True
        listing.refresh()
        floor.to_watch[listing] = None
        floor.events.append(Interrupted(timeline.now, name, Phase.HALTED, "halted by the operator"))
    if length is not None:
        timeline.set(Alarm.HALT_END, name, timeline.now + length)


def resume(floor: Floor, name: str) -> None:
    """A book that became crossed before or under the halt is uncrossed first."""
    market = floor.markets.get(name)
    if not (market or floor.listing(name).state).halted:
        raise Refusal(Reason.PHASE, f"{name} is not halted")
    floor.timeline.clear(Alarm.HALT_END, name)
    if market:
        lift_market_halt(floor, market)
        move(floor, market, market.phase)
    else:
        listing = floor.listings[name]
        listing.state.halted = False
        follow_market(floor, listing)
        floor.events.append(Resumed(floor.timeline.now, name, listing.phase))


def lift_market_halt(floor: Floor, market: MarketState) -> None:
    market.halted = False
    market.lost += floor.timeline.now - market.halted_at
    floor.timeline.clear(Alarm.HALT_END, market.name)


def suspend(floor: Floor, listing: Listing) -> None:
    """D87: as a halt, but it lasts from day to day until lifted."""
    if listing.state.suspended:
        raise Refusal(Reason.PHASE, f"{listing.symbol} is already suspended")
    listing.state.suspended, listing.state.interrupted = True, False
    floor.timeline.clear(Alarm.AUCTION_END, listing.symbol)
    follow_market(floor, listing)
    floor.events.append(Interrupted(floor.timeline.now, listing.symbol, Phase.HALTED, "suspended"))


def end_trading(floor: Floor, listing: Listing, why: str) -> None:
    """D89: close its session now and for good, which publishes its last settlement price."""
    for order in listing.orders():
        floor.remove(listing, order, Status.EXPIRED, why)
    for alarm in (Alarm.AUCTION_END, Alarm.HALT_END):
        floor.timeline.clear(alarm, listing.symbol)
    if listing.state.in_session:
        session.end_session(floor, listing)
    listing.state.ended, listing.state.halted = True, False
    listing.refresh()
    floor.events.append(Interrupted(floor.timeline.now, listing.symbol, Phase.CLOSED, why))


def reinstate(floor: Floor, listing: Listing) -> None:
    """D87: in continuous trading it reopens with an auction."""
    if not listing.state.suspended:
        raise Refusal(Reason.PHASE, f"{listing.symbol} is not suspended")
    listing.state.suspended = False
    listing.refresh()
    if listing.phase is Phase.CONTINUOUS:
        interrupt(floor, listing, "reopening after a suspension")
        release_held(floor, listing)
    else:
        follow_market(floor, listing)
        floor.events.append(Resumed(floor.timeline.now, listing.symbol, listing.phase))
