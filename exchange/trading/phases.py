"""Moving a market through its day, and bringing its instruments along."""

from exchange.events import ConductMeasured, MarketMoved, Phase, Resumed
from exchange.refusal import Reason, Refusal
from exchange.timeline import Alarm
from exchange.trading import session
from exchange.trading.aftermath import release_held, settle, uncross_finally
from exchange.trading.auction import uncross
from exchange.trading.floor import Floor
from exchange.trading.interruption import extend_if_needed
from exchange.trading.listing import Listing
from exchange.trading.listing_state import MarketState
from exchange.trading.standing import enforce_credit

_NEXT = {
    Phase.CLOSED: (Phase.PRE_OPEN, Phase.CONTINUOUS),
    Phase.PRE_OPEN: (Phase.OPENING_AUCTION, Phase.CONTINUOUS, Phase.CLOSED),
    Phase.OPENING_AUCTION: (Phase.CONTINUOUS, Phase.CLOSED),
    Phase.CONTINUOUS: (Phase.CLOSING_CALL, Phase.CLOSED),
    Phase.CLOSING_CALL: (Phase.CLOSED,),
}


def can_move(market: MarketState, phase: Phase) -> bool:
    return phase in _NEXT[market.phase]


def check_move(market: MarketState, phase: Phase) -> None:
    if phase is market.phase:
        if not market.halted:
            raise Refusal(Reason.PHASE, f"{market.name} is already {phase}")
    elif not can_move(market, phase):
        raise Refusal(Reason.PHASE, f"{market.name} cannot go from {market.phase} to {phase}")


def move(floor: Floor, market: MarketState, phase: Phase) -> None:
    """Enter a phase. Members hear of it after the fills and expiries that it caused."""
    timeline = floor.timeline
    listings = floor.listings_of(market)
    if market.phase is Phase.CLOSED:
        market.opened_at = timeline.now
        end_auctions(floor, market)
        for listing in listings:
            if not (listing.state.in_session or session.has_ended(floor, listing)):
                session.start_session(floor, listing)
        for member in floor.credit:
            enforce_credit(floor, member)
    if phase is Phase.CLOSED:
        _close(floor, market, listings)
    market.phase = phase
    for listing in listings:
        follow_market(floor, listing)
    if phase is Phase.CLOSED:
        _measure_conduct(floor, listings)
    floor.events.append(MarketMoved(timeline.now, market.name, market.shown_phase))
    settle(floor)


def _close(floor: Floor, market: MarketState, listings: list[Listing]) -> None:
    for listing in listings:
        if listing.phase in (Phase.CLOSING_CALL, Phase.CONTINUOUS):
            session.closing_auction(floor, listing)
        elif listing.phase is Phase.HALTED:
            # Nothing trades in a halt (T29), so an auction beneath it is abandoned.
            listing.state.interrupted = False
            floor.timeline.clear(Alarm.AUCTION_END, listing.symbol)
        if listing.state.halted:  # T28: a halt lasts for the rest of the day at most
            listing.state.halted = False
            floor.timeline.clear(Alarm.HALT_END, listing.symbol)
            if not listing.state.suspended:
                floor.events.append(Resumed(floor.timeline.now, listing.symbol, Phase.CLOSED))
    market.halted = False
    market.closed_on = floor.timeline.today
    floor.timeline.clear(Alarm.HALT_END, market.name)


def _measure_conduct(floor: Floor, listings: list[Listing]) -> None:
    """D74"""
    for listing in listings:
        product, rules = listing.instrument.product, listing.rules
        for member, activity in floor.conduct.activity.pop(product, {}).items():
            limits = (activity.by_count, rules.otr_max), (activity.by_volume, rules.otr_max_volume)
            breach = any(most is not None and ratio > most for ratio, most in limits)
            floor.events.append(
                ConductMeasured(
                    floor.timeline.now, floor.timeline.today, member, product, activity, breach
                )
            )


def follow_market(floor: Floor, listing: Listing) -> None:
    """Bring an instrument to its market's phase, unless a halt or an auction holds it back."""
    listing.refresh()
    state, period = listing.state, listing.market.phase
    if period is Phase.CLOSED:
        if state.in_session and not state.interrupted:
            session.end_session(floor, listing)
        return
    if session.has_ended(floor, listing):
        return
    if not state.in_session or state.statistics.day != floor.timeline.today:
        session.start_session(floor, listing)  # again, if pre-open ran over midnight
    if listing.phase is Phase.CONTINUOUS:
        uncross(floor, listing)
    if listing.phase is period and period not in (state.period, Phase.OPENING_AUCTION):
        session.enter_period(floor, listing, period)
    release_held(floor, listing)
    floor.to_watch[listing] = None


def call_has_ended(floor: Floor, listing: Listing) -> None:
    if listing.phase is Phase.HALTED or not extend_if_needed(floor, listing):
        end_auction(floor, listing)


def end_auction(floor: Floor, listing: Listing) -> None:
    """D68: a volatility auction runs to its end, even past the close."""
    floor.timeline.clear(Alarm.AUCTION_END, listing.symbol)
    listing.state.interrupted = False
    if listing.phase is Phase.HALTED:  # the book is uncrossed when it next trades
        follow_market(floor, listing)
        return
    if listing.market.phase is Phase.CLOSED:
        listing.phase = Phase.CLOSING_CALL
        session.closing_auction(floor, listing)
    elif listing.market.phase is Phase.CONTINUOUS:
        uncross(floor, listing)
    else:
        uncross_finally(floor, listing)
    follow_market(floor, listing)
    floor.events.append(Resumed(floor.timeline.now, listing.symbol, listing.phase))
    settle(floor)


def end_auctions(floor: Floor, market: MarketState) -> None:
    """Cut short the auctions that would otherwise run into another session."""
    for listing in floor.listings_of(market):
        if listing.state.interrupted:
            end_auction(floor, listing)
