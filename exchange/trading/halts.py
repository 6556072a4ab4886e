"""Operator halts of an instrument or a whole market (T28, T29)."""

from exchange.events import Interrupted, Phase, Resumed
from exchange.refusal import Reason, Refusal
from exchange.timeline import Alarm
from exchange.trading.floor import Floor
from exchange.trading.phases import follow_market, move
from exchange.units import Duration


def halt(floor: Floor, name: str, length: Duration | None) -> None:
    """Halt until resumed, for a stated time, or at most until the close."""
    timeline = floor.timeline
    if market := floor.markets.get(name):
        if market.halted or market.phase is Phase.CLOSED:
            raise Refusal(Reason.PHASE, f"{name} is already {market.shown_phase}")
        market.halted = True
        move(floor, market, market.phase)
    else:
        listing = floor.listing(name)
        if listing.state.halted:
            raise Refusal(Reason.PHASE, f"{name} is already halted")
        if listing.state.interrupted and listing.market.phase is Phase.CLOSED:
            raise Refusal(Reason.PHASE, f"{name} is in its last auction, after the close")
        listing.state.halted = True
        listing.refresh()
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
        market.halted = False
        move(floor, market, market.phase)
    else:
        listing = floor.listings[name]
        listing.state.halted = False
        follow_market(floor, listing)
        floor.events.append(Resumed(floor.timeline.now, name, listing.phase))
