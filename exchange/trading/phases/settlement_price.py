"""The daily settlement price (D24-D26), and the publishing of any closing price."""

from bisect import bisect_left
from datetime import date
from typing import Final

from msgspec.structs import replace

from exchange.base.units import WHOLE, Price
from exchange.model.dropcopy import ClosingPrice, TradeRecord
from exchange.model.events import Closed
from exchange.model.statistics import Evidence, Method, Print, Statistics, nearest_tick
from exchange.products.terms import DERIVATIVES, ONE
from exchange.refdata.rules import ClosingMethod
from exchange.trading.book.listing import Listing
from exchange.trading.book.listing_state import ClosedDay
from exchange.trading.engine import MatchingEngine

_DAYS_KEPT: Final = 10  # with their evidence, in case one of their trades is cancelled


def applies(listing: Listing) -> bool:
    return listing.rules.closing_price is ClosingMethod.SETTLEMENT


def evidence_of(figures: Statistics) -> Evidence:
    figures.evidence = figures.evidence or Evidence()
    return figures.evidence


def reopen(listing: Listing, before: Statistics) -> None:
    """Reset the close for a new session. An operator's price is kept unless a close has used it."""
    figures = listing.state.statistics
    chosen = before.evidence.chosen if before.evidence else None
    used = before.method is not None and before.day == figures.day
    figures.method = figures.open_interest = None
    if applies(listing) or chosen:
        kept = chosen and chosen[0] == figures.day and not used
        evidence_of(figures).chosen = chosen if kept else None


def revise(figures: Statistics, before: TradeRecord, after: TradeRecord | None) -> None:
    """D86: a trade in the window was cancelled or corrected."""
    window = figures.evidence.window if figures.evidence else []
    if (
        not before.negotiated
        and (was := Print(before.time, before.price, before.quantity)) in window
    ):
        at = window.index(was)
        window[at : at + 1] = [Print(before.time, after.price, after.quantity)] if after else []


def take_evidence(matcher: MatchingEngine, listing: Listing) -> None:
    evidence = evidence_of(listing.state.statistics)
    opens = matcher.timeline.now - listing.rules.dsp_window
    del evidence.window[: bisect_left(evidence.window, (opens,))]
    evidence.starting, evidence.suspended = listing.starting_price, listing.state.suspended
    bid, ask = (
        next((level.price for level in side if level.price is not None), None)
        for side in (listing.book.bids, listing.book.asks)
    )
    # A halt can leave an auction's book crossed, and then it shows no price.
    evidence.quotes = None if bid is None or ask is None or bid > ask else (bid, ask)


def determine(listing: Listing, figures: Statistics) -> Price:
    """The settlement price of a session that has closed. Records the method in its statistics."""
    figures.method, total, weight = _first_available(listing, figures, evidence_of(figures))
    if figures.method in (Method.OPERATOR, Method.STARTING):
        return total
    return nearest_tick(total, weight, listing.rules.tick)


def _first_available(
    listing: Listing, figures: Statistics, evidence: Evidence
) -> tuple[Method, int, int]:
    """D26: the method, and its mean as a sum and a weight."""
    if evidence.chosen and evidence.chosen[0] == figures.day:
        return Method.OPERATOR, evidence.chosen[1], 1
    if evidence.suspended:  # D87
        return Method.STARTING, evidence.starting, 1
    if window := evidence.window:
        total = sum(each.price * each.quantity for each in window)
        return Method.WINDOW, total, sum(each.quantity for each in window)
    if evidence.quotes:
        bid, ask = evidence.quotes
        if 2 * (ask - bid) * WHOLE <= listing.rules.dsp_max_spread * abs(bid + ask):
            return Method.MID, bid + ask, 2
    if figures.volume:
        return Method.SESSION, figures.turnover, figures.volume
    return Method.STARTING, evidence.starting, 1


def choose(matcher: MatchingEngine, listing: Listing, price: Price) -> bool:
    """The operator's price for today. Returns whether it replaced one that was published."""
    state, today = listing.state, matcher.timeline.today
    figures = state.statistics
    evidence_of(figures).chosen = today, price
    if state.in_session or figures.day != today or figures.method is None:
        return False
    state.reference, state.unpriced = determine(listing, figures), False
    listing.refresh()
    publish(matcher, listing, today, state.reference)
    return True


def publish(matcher: MatchingEngine, listing: Listing, day: date, price: Price) -> None:
    """Send the close to the bulletin, then to clearing, which may expire the open interest."""
    figures = listing.state.statistics
    if listing.instrument.type in DERIVATIVES:
        figures.contract_mwh = listing.size // ONE
        figures.open_interest = matcher.house.open_interest(listing.symbol)
    earlier = [each for each in listing.state.closed_days if each.figures.day < day]
    listing.state.closed_days = [*earlier, closed_day(price, figures)][-_DAYS_KEPT:]
    close = ClosingPrice(day, listing.symbol, price, listing.state.suspended)
    matcher.events.append(Closed(close, figures.published()))
    matcher.house.mark(close)


def closed_day(price: Price, figures: Statistics) -> ClosedDay:
    evidence = figures.evidence and replace(figures.evidence, window=figures.evidence.window.copy())
    return ClosedDay(price, replace(figures, evidence=evidence))
