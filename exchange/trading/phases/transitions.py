"""Moving a market through its day, and bringing its instruments along."""

from exchange.base.refusal import Reason, Refusal
from exchange.base.timeline import Alarm
from exchange.model.events import ConductMeasured, MarketMoved, Phase, Resumed
from exchange.trading.aftermath import follow_up, release_held, uncross_finally
from exchange.trading.book.listing import Listing
from exchange.trading.book.listing_state import MarketState
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.auction import uncross
from exchange.trading.matching.interruption import extend_if_needed
from exchange.trading.matching.placement import enforce_credit
from exchange.trading.phases import session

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


def move(matcher: MatchingEngine, market: MarketState, phase: Phase) -> None:
    """Enter a phase. Members hear of it after the fills and expiries that it caused."""
    timeline = matcher.timeline
    listings = matcher.listings_of(market)
    if market.phase is Phase.CLOSED:
        market.opened_at = timeline.now
        end_auctions(matcher, market)
        for listing in listings:
            if not (listing.state.in_session or session.has_ended(matcher, listing)):
                session.start_session(matcher, listing)
        for member in matcher.credit:
            enforce_credit(matcher, member)
    if phase is Phase.CLOSED:
        _close(matcher, market, listings)
    market.phase = phase
    for listing in listings:
        follow_market(matcher, listing)
    if phase is Phase.CLOSED:
        _measure_conduct(matcher, listings)
    matcher.events.append(MarketMoved(timeline.now, market.name, market.shown_phase))
    follow_up(matcher)


def _close(matcher: MatchingEngine, market: MarketState, listings: list[Listing]) -> None:
    for listing in listings:
        if listing.phase in (Phase.CLOSING_CALL, Phase.CONTINUOUS):
            session.closing_auction(matcher, listing)
        elif listing.phase is Phase.HALTED:
            # Nothing trades in a halt (T29), so an auction beneath it is abandoned.
            listing.state.interrupted = False
            matcher.timeline.clear(Alarm.AUCTION_END, listing.symbol)
        if listing.state.halted:  # T28: a halt lasts for the rest of the day at most
            listing.state.halted = False
            matcher.timeline.clear(Alarm.HALT_END, listing.symbol)
            if not listing.state.suspended:
                matcher.events.append(Resumed(matcher.timeline.now, listing.symbol, Phase.CLOSED))
    market.halted = False
    market.closed_on = matcher.timeline.today
    matcher.timeline.clear(Alarm.HALT_END, market.name)


def _measure_conduct(matcher: MatchingEngine, listings: list[Listing]) -> None:
    """D74: report each member's order-to-trade ratio in each product at the close."""
    for listing in listings:
        product, rules = listing.instrument.product, listing.rules
        for member, activity in matcher.conduct.activity.pop(product, {}).items():
            limits = (activity.by_count, rules.otr_max), (activity.by_volume, rules.otr_max_volume)
            breach = any(most is not None and ratio > most for ratio, most in limits)
            matcher.events.append(
                ConductMeasured(
                    matcher.timeline.now, matcher.timeline.today, member, product, activity, breach
                )
            )


def follow_market(matcher: MatchingEngine, listing: Listing) -> None:
    """Bring an instrument to its market's phase, unless a halt or an auction holds it back."""
    listing.refresh()
    state, period = listing.state, listing.market.phase
    if period is Phase.CLOSED:
        if state.in_session and not state.interrupted:
            session.end_session(matcher, listing)
        return
    if session.has_ended(matcher, listing):
        return
    if not state.in_session or state.statistics.day != matcher.timeline.today:
        session.start_session(matcher, listing)  # again, if pre-open ran over midnight
    if listing.phase is Phase.CONTINUOUS:
        uncross(matcher, listing)
    if listing.phase is period and period not in (state.period, Phase.OPENING_AUCTION):
        session.enter_period(matcher, listing, period)
    release_held(matcher, listing)
    matcher.to_watch[listing] = None


def call_has_ended(matcher: MatchingEngine, listing: Listing) -> None:
    if listing.phase is Phase.HALTED or not extend_if_needed(matcher, listing):
        end_auction(matcher, listing)


def end_auction(matcher: MatchingEngine, listing: Listing) -> None:
    """D68: a volatility auction runs to its end, even past the close."""
    matcher.timeline.clear(Alarm.AUCTION_END, listing.symbol)
    listing.state.interrupted = False
    if listing.phase is Phase.HALTED:  # the book is uncrossed when it next trades
        follow_market(matcher, listing)
        return
    if listing.market.phase is Phase.CLOSED:
        listing.phase = Phase.CLOSING_CALL
        session.closing_auction(matcher, listing)
    elif listing.market.phase is Phase.CONTINUOUS:
        uncross(matcher, listing)
    else:
        uncross_finally(matcher, listing)
    follow_market(matcher, listing)
    matcher.events.append(Resumed(matcher.timeline.now, listing.symbol, listing.phase))
    follow_up(matcher)


def end_auctions(matcher: MatchingEngine, market: MarketState) -> None:
    """Cut short the auctions that would otherwise run into another session."""
    for listing in matcher.listings_of(market):
        if listing.state.interrupted:
            end_auction(matcher, listing)
