"""The checks on a ticket, in the order of D29. Rights come before these, and credit after."""

from typing import Final

from exchange.events import CONTINUOUS, Phase
from exchange.orders import DAY, IMMEDIATE, Ticket, Validity
from exchange.refusal import Reason, Refusal
from exchange.setup.rules import Feature
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.trading.standing import outside_limits
from exchange.trading.trades import trade_value
from exchange.units import Price, show_money, show_price

_NOT_PLAIN: Final = frozenset(
    {Feature.MARKET, Feature.STOP, Feature.STOP_LIMIT, Feature.HIDDEN, Feature.MINIMUM}
)
_FEW_SLICES: Final = 20  # an order with no more is not worth a search of its member's others


def check_open(listing: Listing) -> None:
    symbol, market = listing.symbol, listing.market
    if listing.phase is Phase.HALTED:
        state = "suspended" if listing.state.suspended else "halted"
        raise Refusal(Reason.HALTED, f"{symbol} is {state}")
    if listing.state.ended:
        raise Refusal(Reason.PHASE, f"{symbol} has stopped trading")
    if listing.phase is Phase.CLOSED:
        raise Refusal(Reason.PHASE, f"market {market.name} is closed")
    if listing.phase is Phase.OPENING_AUCTION:
        raise Refusal(Reason.PHASE, "nothing can be entered or changed in the opening auction")


def check_ticket(floor: Floor, listing: Listing, ticket: Ticket, *, new: bool) -> None:
    price, rules = ticket.price, listing.rules
    if ticket.quantity < rules.min_quantity:
        least = "above zero" if rules.min_quantity == 1 else f"at least {rules.min_quantity}"
        raise Refusal(Reason.QUANTITY, f"{ticket.quantity} is not {least}")
    if price is not None and price % (listing.tick or listing.ticks.at(price)):
        raise _off_tick(listing, price)
    if not (
        ticket.validity is DAY
        and price is not None
        and ticket.stop_price is None
        and ticket.shown is None
        and not (ticket.minimum or ticket.inactive)
    ):
        _check_terms(floor, listing, ticket, new)
        if new:
            check_phase(listing, ticket)
    if price is not None and not (price > 0 and listing.low <= price <= listing.high):
        _check_price(listing, ticket, price)
    if rules.max_quantity is not None or rules.max_value is not None:
        _check_size(listing, ticket)


def _off_tick(listing: Listing, price: Price) -> Refusal:
    tick = show_price(listing.ticks.at(price))
    return Refusal(Reason.TICK, f"{show_price(price)} is not on the tick of {tick}")


def features(ticket: Ticket) -> list[Feature]:
    stop, market = ticket.stop_price is not None, ticket.price is None
    used = {
        Feature.MARKET: market and not stop,
        Feature.STOP: market and stop,
        Feature.STOP_LIMIT: stop and not market,
        Feature.HIDDEN: ticket.shown is not None,
        Feature.MINIMUM: ticket.minimum > 0,
        Feature.INACTIVE: ticket.inactive,
    }
    validity = [Feature(str(ticket.validity))] if ticket.validity is not DAY else []
    return [feature for feature, is_used in used.items() if is_used] + validity


def _check_terms(floor: Floor, listing: Listing, ticket: Ticket, new: bool) -> None:
    for feature in features(ticket):
        if feature in listing.rules.not_offered:
            raise Refusal(Reason.UNSUPPORTED, f"{listing.symbol} takes no {feature} orders")
    if ticket.validity in IMMEDIATE and (
        ticket.stop_price is not None or ticket.shown is not None or ticket.inactive
    ):
        facts = f"{str(ticket.validity).upper()} cannot be a stop, hidden or inactive order"
        raise Refusal(Reason.INVALID, facts)
    if ticket.stop_price is not None:
        _check_stop(floor, ticket, ticket.stop_price, new)
    if ticket.shown is not None:
        _check_hidden(listing, ticket, ticket.shown)
        _check_slices(floor, listing, ticket, new)
    if ticket.minimum and new:
        _check_minimum(listing, ticket)
    if ticket.validity is Validity.GTD:
        _check_expiry(floor, ticket)


def _check_stop(floor: Floor, ticket: Ticket, stop_price: Price, new: bool) -> None:
    if ticket.validity in (Validity.AT_OPEN, Validity.AT_CLOSE):
        raise Refusal(Reason.INVALID, f"a stop order cannot be {ticket.validity}")
    if not new:
        return
    trigger = floor.listing(ticket.stop_symbol or ticket.symbol)
    if not trigger.on_tick(stop_price):
        raise _off_tick(trigger, stop_price)
    if not trigger.takes_sign_of(stop_price):
        raise Refusal(Reason.PRICE_BAND, f"the stop price {show_price(stop_price)} is not above 0")


def _check_hidden(listing: Listing, ticket: Ticket, shown: int) -> None:
    """T17, D34"""
    ratio = listing.rules.max_hidden_ratio
    if ticket.price is None:
        raise Refusal(Reason.INVALID, "only a limit order can hide quantity")
    if shown <= 0:
        raise Refusal(Reason.QUANTITY, f"the shown quantity {shown} is not above zero")
    if ticket.quantity > shown * ratio:
        facts = f"{ticket.quantity} is more than {ratio} times the shown quantity {shown}"
        raise Refusal(Reason.QUANTITY, facts)


def _check_slices(floor: Floor, listing: Listing, ticket: Ticket, new: bool) -> None:
    """Each slice is a trade of its own, and one incoming order may take them all at once."""
    most, slices = listing.rules.max_hidden_slices, _fine_slices(ticket)
    if most is None or not slices:
        return
    held = sum(
        _fine_slices(order.ticket)
        for order in floor.orders_of[ticket.member].values()
        if order.ticket.shown and order.ticket.symbol == ticket.symbol
    )
    # A replace may be of an order that is counted already, so it gets one order's leeway.
    if held + slices > most + (0 if new else listing.rules.max_hidden_ratio):
        facts = f"{ticket.member} may hide {most} slices in {ticket.symbol}; show more at a time"
        raise Refusal(Reason.THROTTLE, facts)


def _fine_slices(ticket: Ticket) -> int:
    slices = -(-ticket.quantity // (ticket.shown or ticket.quantity))
    return slices if slices > _FEW_SLICES else 0


def _check_minimum(listing: Listing, ticket: Ticket) -> None:
    """T17"""
    most = min(ticket.quantity, listing.rules.max_minimum or ticket.quantity)
    if not 0 < ticket.minimum <= most:
        raise Refusal(Reason.QUANTITY, f"the minimum {ticket.minimum} is not from 1 to {most}")
    if ticket.validity in (Validity.AT_OPEN, Validity.AT_CLOSE):
        raise Refusal(Reason.INVALID, "an order for an auction cannot have a minimum quantity")


def _check_expiry(floor: Floor, ticket: Ticket) -> None:
    timeline = floor.timeline
    if ticket.expire_time is not None:
        past = ticket.expire_time <= timeline.now
    elif ticket.expire_date is not None:
        past = ticket.expire_date < timeline.today
    else:
        raise Refusal(Reason.INVALID, "a good-till-date order needs an expiry date or time")
    if past:
        raise Refusal(Reason.INVALID, "its expiry has passed already")


def check_phase(listing: Listing, ticket: Ticket) -> None:
    phase, validity = listing.phase, ticket.validity
    if validity is Validity.AT_OPEN and phase is not Phase.PRE_OPEN:
        raise Refusal(Reason.PHASE, f"at-the-open orders are for pre-open; the phase is {phase}")
    if phase is CONTINUOUS:
        return
    used = features(ticket)
    if phase is Phase.PRE_OPEN and listing.rules.pre_open_limit_only and _NOT_PLAIN & set(used):
        raise Refusal(Reason.PHASE, "pre-open takes only plain limit orders")  # T4
    tested_now = ticket.minimum and ticket.stop_price is None and not ticket.inactive
    if validity in IMMEDIATE or tested_now:  # D33, T17
        what = str(validity).upper() if validity in IMMEDIATE else "a minimum quantity"
        raise Refusal(Reason.PHASE, f"{what} needs continuous trading; the phase is {phase}")


def _check_price(listing: Listing, ticket: Ticket, price: Price) -> None:
    facts = outside_limits(listing, price)
    may_wait = listing.rules.outside_limit_inactive and ticket.validity not in IMMEDIATE  # D30
    if facts and not (may_wait or ticket.inactive):
        raise Refusal(Reason.PRICE_BAND, facts)
    if not listing.takes_sign_of(price):
        raise Refusal(Reason.PRICE_BAND, f"{show_price(price)} is not above zero")


def _check_size(listing: Listing, ticket: Ticket) -> None:
    """D5"""
    rules = listing.rules
    if rules.max_quantity is not None and ticket.quantity > rules.max_quantity:
        facts = f"{ticket.quantity} is above the limit of {rules.max_quantity} for one order"
        raise Refusal(Reason.QUANTITY, facts)
    price = listing.last_or_reference if ticket.price is None else ticket.price
    value = abs(trade_value(listing, price, ticket.quantity))
    if rules.max_value is not None and value > rules.max_value:
        facts = f"its value {show_money(value)} is above the limit of {show_money(rules.max_value)}"
        raise Refusal(Reason.QUANTITY, facts)
