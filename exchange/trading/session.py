"""What happens to one instrument's orders and prices as its session starts, turns and ends."""

from msgspec.structs import replace

from exchange.events import Phase, Restated, Restatement
from exchange.orders import WORKING, Order, Standing, Status, Validity
from exchange.statistics import Method, Statistics
from exchange.timeline import Alarm
from exchange.trading import settlement_price
from exchange.trading.aftermath import uncross_finally
from exchange.trading.entitlements import adjust_reference
from exchange.trading.floor import Floor
from exchange.trading.limits import limits_changed
from exchange.trading.listing import Listing
from exchange.trading.listing_state import ListingState
from exchange.trading.matching import work
from exchange.trading.standing import recheck

_SESSION_ALARMS = (Alarm.LIMITS_BACK, Alarm.STEP_UP, Alarm.STEP_DOWN)


def start_session(floor: Floor, listing: Listing) -> None:
    """D14, D35: purge and recheck the orders that were carried over, and restate them."""
    state, today = listing.state, floor.timeline.today
    state.in_session = True
    adjust_reference(floor, listing)
    before = state.statistics
    if before.day != today or not before.trades + before.deals:
        state.statistics = Statistics(today, state.reference)
    settlement_price.reopen(listing, before)
    listing.refresh()
    for order in listing.orders():
        if order.ticket.expire_date is not None and order.ticket.expire_date < today:
            floor.remove(listing, order, Status.EXPIRED, "its date has passed")
        elif recheck(floor, listing, order):
            order.updated = floor.timeline.now
            floor.events.append(Restated(replace(order), "carried over", Restatement.RENEWED))


def enter_period(floor: Floor, listing: Listing, period: Phase) -> None:
    """T19: an order for one period goes when the next begins, after any auction between them."""
    state = listing.state
    left, state.period = state.period, period
    for order in listing.orders() if left is not Phase.CLOSED else ():
        if order.ticket.validity in (Validity.PERIOD, Validity.AT_OPEN):
            floor.remove(listing, order, Status.CANCELLED, f"it was valid for {left} only")
    opened = period is Phase.CONTINUOUS and state.auction_price is not None
    if opened and listing.rules.limit_follows_opening:  # T7, T8
        state.limit_centre = state.auction_price
        limits_changed(floor, listing)


def closing_auction(floor: Floor, listing: Listing) -> None:
    """Orders for the close get their auction even on a day with no closing call."""
    waiting = [
        order
        for order in listing.orders()
        if order.ticket.validity is Validity.AT_CLOSE and order.standing is Standing.HELD
    ]
    if listing.phase is Phase.CLOSING_CALL or waiting:
        listing.phase = Phase.CLOSING_CALL
        for order in waiting:
            floor.stand(listing, order, WORKING)
            work(floor, listing, order)
        last_auction(floor, listing)


def last_auction(floor: Floor, listing: Listing) -> None:
    """Its trades fire no stops, as nothing could trade after them."""
    listing.stops.armed = False
    uncross_finally(floor, listing)
    listing.stops.armed = True


def end_session(floor: Floor, listing: Listing) -> None:
    """T10, D25: the last trade, or the settlement price, is the next session's reference."""
    settled = settlement_price.applies(listing)
    if settled:
        settlement_price.take_evidence(floor, listing)  # while the book still stands
    for order in listing.orders():
        if not _outlives_today(floor, listing, order):
            floor.remove(listing, order, Status.EXPIRED, "the trading day has ended")
    for alarm in _SESSION_ALARMS:
        floor.timeline.clear(alarm, listing.symbol)
    state = listing.state
    unpriced = state.unpriced and state.last is None
    price = settlement_price.settle(listing) if settled else listing.last_or_reference
    unpriced = unpriced and state.statistics.method in (None, Method.STARTING)
    listing.state = ListingState(
        price, state.statistics, unpriced, state.suspended, state.adjusted_on
    )
    listing.state.ended = _is_last_day(floor, listing)
    listing.state.halted = state.halted  # only its market's close ends a halt
    listing.refresh()
    settlement_price.publish(floor, listing, floor.timeline.today)


def _is_last_day(floor: Floor, listing: Listing) -> bool:
    life = listing.instrument.life
    return life is not None and life.last_trading_day <= floor.timeline.today


def has_ended(floor: Floor, listing: Listing) -> bool:
    """Also for a series whose last day passed with its market shut."""
    life = listing.instrument.life
    if life is not None and life.last_trading_day < floor.timeline.today:
        for order in listing.orders():
            floor.remove(listing, order, Status.EXPIRED, "its series has stopped trading")
        listing.state.ended, listing.state.in_session = True, False
        listing.refresh()
    if listing.state.ended:
        settlement_price.pass_on_suspension(floor, listing)
    return listing.state.ended


def _outlives_today(floor: Floor, listing: Listing, order: Order) -> bool:
    ticket = order.ticket
    if _is_last_day(floor, listing):  # D41
        return False
    if order.price is None and order.standing is WORKING:
        return False  # a market order whose auction never came
    if ticket.validity is Validity.GTD and ticket.expire_date is not None:
        return ticket.expire_date >= listing.instrument.calendar.after(floor.timeline.today)
    return ticket.validity in (Validity.GTC, Validity.GTD)
