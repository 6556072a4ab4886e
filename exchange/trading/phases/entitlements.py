"""What a new session changes in an instrument: it goes ex an entitlement (T11), or matures."""

from datetime import timedelta

from exchange.base.refusal import Refusal
from exchange.base.units import divide_half_up, show_price
from exchange.model.events import Announced, Interrupted, Phase
from exchange.model.orders import STOP, Status
from exchange.products.actions import Action
from exchange.trading.book.listing import Listing
from exchange.trading.engine import MatchingEngine


def is_ex(matcher: MatchingEngine, listing: Listing) -> bool:
    """T11: whether it trades without an entitlement today."""
    today = matcher.timeline.today
    return any(each.ex_date <= today <= each.last_day for each in listing.instrument.entitlements)


def adjust_reference(matcher: MatchingEngine, listing: Listing) -> None:
    """Called as a session starts, before the limits are set and carried orders are checked."""
    state, today = listing.state, matcher.timeline.today
    begun = [each for each in listing.instrument.entitlements if each.ex_date <= today]
    known = state.adjusted_on
    for action, ex_date, _ in begun:
        # Record dates tell what is done, because a new holiday can move an ex-date. A first
        # reference price is yesterday's close, so it already reflects every earlier action.
        if ex_date == today if known is None else action.record_date > known:
            _go_ex(matcher, listing, action)
    yesterday = today - timedelta(days=1)
    state.adjusted_on = max(yesterday, known or yesterday, *(e.action.record_date for e in begun))
    _suspend_if_matured(matcher, listing)


def _go_ex(matcher: MatchingEngine, listing: Listing, action: Action) -> None:
    """Adjust the reference price, and cancel the orders: they were priced with the entitlement."""
    state, symbol = listing.state, listing.symbol
    exact = action.ex_price(state.reference)
    tick = listing.rules.tick.at(max(exact, 0))
    state.reference = max(divide_half_up(exact, tick), 1) * tick
    news = f"{symbol} trades without its {action}"
    for order in list(matcher.orders.values()):
        request = order.request
        if request.symbol == symbol or (request.stop_symbol == symbol and order.placement is STOP):
            matcher.remove(matcher.listings[request.symbol], order, Status.CANCELLED, news)
    text = f"{news}; its reference price is {show_price(state.reference)}"
    matcher.events.append(Announced(matcher.timeline.now, text, symbol))


def _suspend_if_matured(matcher: MatchingEngine, listing: Listing) -> None:
    instrument, timeline = listing.instrument, matcher.timeline
    try:
        instrument.terms.check_settles(instrument.settles(timeline.today))
    except Refusal as refusal:
        for order in listing.orders():
            matcher.remove(listing, order, Status.EXPIRED, refusal.facts)
        if not listing.state.suspended:
            listing.state.suspended = True
            why = f"suspended: {refusal.facts}"
            matcher.events.append(Interrupted(timeline.now, listing.symbol, Phase.HALTED, why))
