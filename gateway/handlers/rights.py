"""What one session may trade (T31, D5). The rulebook's own limits are the exchange's to check."""

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import show_money
from exchange.model.orders import OrderRequest
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.trades import trade_value
from gateway.session.settings import SessionSettings


def check_rights(sender: SessionSettings, matcher: MatchingEngine, request: OrderRequest) -> None:
    allowed, max_quantity, max_value = (
        sender.instruments,
        sender.max_order_quantity,
        sender.max_order_value,
    )
    if allowed is None and max_quantity is None and max_value is None:
        return
    listing = matcher.listing(request.symbol)
    instrument = listing.instrument
    if allowed is not None and allowed.isdisjoint(
        (instrument.symbol, instrument.market, instrument.type)
    ):
        raise Refusal(Reason.NOT_PERMITTED, f"{sender.name} may not trade {request.symbol}")
    if max_quantity is not None and request.quantity > max_quantity:
        raise Refusal(
            Reason.QUANTITY, f"{request.quantity} is above this session's limit of {max_quantity}"
        )
    if max_value is not None:
        price = listing.last_or_reference if request.price is None else request.price
        if request.yield_ is not None:
            settles = instrument.settles(matcher.timeline.today)
            price = instrument.terms.price_at(request.yield_, settles, request.side, listing.ticks)
        if (value := abs(trade_value(listing, price, request.quantity))) > max_value:
            limit = f"this session's limit of {show_money(max_value)}"
            raise Refusal(Reason.QUANTITY, f"its value {show_money(value)} is above {limit}")
