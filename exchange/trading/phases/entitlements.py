"""What a new session changes in an instrument: it goes ex an entitlement (T11), or matures."""

from datetime import date, timedelta
from typing import Final

from exchange.base.refusal import Refusal
from exchange.base.units import Price, divide_half_up, show_price
from exchange.model.events import Announced, Interrupted, Phase
from exchange.model.orders import STOP, Status
from exchange.products.actions import Action, Entitlement
from exchange.refdata.instruments import Instrument
from exchange.trading.book.listing import Listing
from exchange.trading.engine import MatchingEngine

_DAY: Final = timedelta(days=1)
_EX_DATES_KEPT: Final = 10  # one for each close that a correction can reach


def is_ex(matcher: MatchingEngine, listing: Listing) -> bool:
    """T11: whether the instrument is flagged today as trading without an entitlement."""
    today, instrument = matcher.timeline.today, listing.instrument
    recent = instrument.gone_ex(instrument.calendar.before(today), today)
    return any(today <= each.last_day for each in recent)


def begun_on(
    matcher: MatchingEngine, listing: Listing, instrument: Instrument, action: Action
) -> date | None:
    """An action's ex-date, if it has begun. `instrument` may hold settings not yet adopted."""
    ex_date, today = instrument.entitlement(action).ex_date, matcher.timeline.today
    if action.record_date <= (listing.state.adjusted_on or date.min):
        return min(ex_date, today)  # it has gone ex, though the calendar may have changed since
    begun = ex_date < today or (ex_date == today and listing.market.has_begun(today))
    return ex_date if begun else None


def adjust_reference(matcher: MatchingEngine, listing: Listing) -> None:
    """Called as a session starts, before the limits are set and carried orders are checked."""
    today = matcher.timeline.today
    for each in _waiting(matcher, listing, first_day=today):
        _go_ex(matcher, listing, each.action)
    _note_done(listing, today - _DAY)
    _suspend_if_matured(matcher, listing)


def catch_up(matcher: MatchingEngine, yesterday: date) -> None:
    """As a day begins: take off what no session has, so that a shut market's holders are paid."""
    today = matcher.timeline.today
    for listing in matcher.listings.values():
        if listing.instrument.life is None:
            for action, ex_date, _ in _waiting(matcher, listing, first_day=yesterday):
                if min(ex_date, action.record_date) < today:
                    _go_ex(matcher, listing, action)
                    listing.refresh()
            _note_done(listing, yesterday - _DAY)


def _waiting(matcher: MatchingEngine, listing: Listing, first_day: date) -> list[Entitlement]:
    """The actions whose ex-date has come, and that are not yet in the reference price.

    Record dates tell what is done, because a new holiday can move an ex-date.
    """
    state, instrument = listing.state, listing.instrument
    if state.adjusted_on is None:
        # A first reference price is the close before the first day, so it is ex already.
        state.adjusted_on = instrument.calendar.before(first_day) - _DAY
        for action, ex_date, _ in instrument.gone_ex(state.adjusted_on + _DAY, first_day - _DAY):
            _note_done(listing, action.record_date)
            if action.record_date >= first_day:
                cum_price = action.cum_price(state.reference)
                matcher.house.go_ex(action.gone_ex(listing.symbol, ex_date, cum_price))
    return instrument.gone_ex(state.adjusted_on + _DAY, matcher.timeline.today)


def _note_done(listing: Listing, record_date: date) -> None:
    listing.state.adjusted_on = max(listing.state.adjusted_on or record_date, record_date)


def _go_ex(matcher: MatchingEngine, listing: Listing, action: Action) -> None:
    """Adjust the reference price, and cancel the orders: they were priced with the entitlement."""
    state, symbol = listing.state, listing.symbol
    matcher.house.go_ex(action.gone_ex(symbol, matcher.timeline.today, state.reference))
    _note_done(listing, action.record_date)
    recent = list(state.went_ex.items())[-_EX_DATES_KEPT:]
    state.went_ex = dict([*recent, (action.record_date, matcher.timeline.today)])
    state.reference = _ex_price(listing, action, state.reference)
    news = f"{symbol} trades without its {action}"
    for order in list(matcher.orders.values()):
        request = order.request
        if request.symbol == symbol or (request.stop_symbol == symbol and order.placement is STOP):
            matcher.remove(matcher.listings[request.symbol], order, Status.CANCELLED, news)
    text = f"{news}; its reference price is {show_price(state.reference)}"
    matcher.events.append(Announced(matcher.timeline.now, text, symbol))


def carried(listing: Listing, price: Price, since: date, until: date) -> Price:
    """The reference price that one day's close has become by a later day."""
    state, instrument = listing.state, listing.instrument
    done = state.adjusted_on or date.min
    for action, planned, _ in instrument.gone_ex(
        since, instrument.calendar.after(max(done, until))
    ):
        ex_date = state.went_ex.get(action.record_date, planned)
        if since < ex_date <= until and action.record_date <= done:
            price = _ex_price(listing, action, price)
    return price


def _ex_price(listing: Listing, action: Action, price: Price) -> Price:
    exact = action.ex_price(price)
    tick = listing.rules.tick.at(max(exact, 0))
    return max(divide_half_up(exact, tick), 1) * tick


def _suspend_if_matured(matcher: MatchingEngine, listing: Listing) -> None:
    instrument, timeline = listing.instrument, matcher.timeline
    try:
        instrument.terms.check_settles(instrument.settles(timeline.today))
    except Refusal as refusal:
        for order in listing.orders():
            matcher.remove(listing, order, Status.EXPIRED, refusal.facts)
        if not listing.state.suspended:
            listing.state.suspended = True
            matcher.house.set_suspended(listing.symbol, True)
            why = f"suspended: {refusal.facts}"
            matcher.events.append(Interrupted(timeline.now, listing.symbol, Phase.HALTED, why))
