"""Moving a market through its day, and bringing its instruments along."""

from exchange.dropcopy import ClosingPrice
from exchange.events import Closed, MarketMoved, Phase, Resumed
from exchange.orders import Status
from exchange.refusal import Reason, Refusal
from exchange.timeline import Alarm
from exchange.trading.auction import uncross
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing, MarketState

_NEXT = {
    Phase.CLOSED: (Phase.PRE_OPEN, Phase.CONTINUOUS),
    Phase.PRE_OPEN: (Phase.CONTINUOUS, Phase.CLOSED),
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
    if phase is Phase.CLOSED:
        _close(floor, market, listings)
    market.phase = phase
    for listing in listings:
        follow_market(floor, listing)
    floor.events.append(MarketMoved(timeline.now, market.name, market.shown_phase))


def _close(floor: Floor, market: MarketState, listings: list[Listing]) -> None:
    for listing in listings:
        if listing.phase is Phase.CLOSING_CALL:
            uncross(floor, listing)
        elif listing.phase is Phase.HALTED:
            # Nothing trades in a halt (T29), so an auction beneath it is abandoned.
            listing.state.interrupted = False
            floor.timeline.clear(Alarm.AUCTION_END, listing.symbol)
        if listing.state.halted:  # T28: a halt lasts for the rest of the day at most
            listing.state.halted = False
            floor.timeline.clear(Alarm.HALT_END, listing.symbol)
            floor.events.append(Resumed(floor.timeline.now, listing.symbol, Phase.CLOSED))
    market.halted = False
    market.closed_on = floor.timeline.today
    floor.timeline.clear(Alarm.HALT_END, market.name)


def follow_market(floor: Floor, listing: Listing) -> None:
    """Bring an instrument to its market's phase, unless a halt or an auction holds it back."""
    listing.refresh()
    if listing.market.phase is not Phase.CLOSED:
        listing.state.in_session = True
    if listing.phase is Phase.CONTINUOUS:
        uncross(floor, listing)
    elif listing.phase is Phase.CLOSED and listing.state.in_session:
        _end_session(floor, listing)


def _end_session(floor: Floor, listing: Listing) -> None:
    """T10: the last trade is the closing price, and the next session's reference."""
    for order in listing.book.orders():
        floor.remove(listing, order, Status.EXPIRED, "the trading day has ended")
    state = listing.state
    state.reference = listing.last_or_reference
    state.last = state.auction_price = None
    state.in_session = False
    listing.refresh()
    close = ClosingPrice(floor.timeline.today, listing.symbol, state.reference)
    floor.events.append(Closed(close))
    floor.clearing.mark(close)


def end_auction(floor: Floor, listing: Listing) -> None:
    """D68: a volatility auction runs to its end, even past the close."""
    floor.timeline.clear(Alarm.AUCTION_END, listing.symbol)
    listing.state.interrupted = False
    if listing.phase is Phase.HALTED:
        return  # the book is uncrossed when the halt ends
    uncross(floor, listing)
    follow_market(floor, listing)
    floor.events.append(Resumed(floor.timeline.now, listing.symbol, listing.phase))


def end_auctions(floor: Floor, market: MarketState) -> None:
    """Cut short the auctions that would otherwise run into another session."""
    for listing in floor.listings_of(market):
        if listing.state.interrupted:
            end_auction(floor, listing)
