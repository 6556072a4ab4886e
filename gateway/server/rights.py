"""What one session may trade (T31, D5). The rulebook's own limits are the exchange's to check."""

from exchange.orders import Ticket
from exchange.refusal import Reason, Refusal
from exchange.trading.floor import Floor
from exchange.trading.trades import trade_value
from exchange.units import show_money
from gateway.venue.sessions import SessionSettings


def check_rights(sender: SessionSettings, floor: Floor, ticket: Ticket) -> None:
    allowed, most, dearest = sender.instruments, sender.max_order_quantity, sender.max_order_value
    if allowed is None and most is None and dearest is None:
        return
    listing = floor.listing(ticket.symbol)
    instrument = listing.instrument
    if allowed is not None and allowed.isdisjoint(
        (instrument.symbol, instrument.market, instrument.type)
    ):
        raise Refusal(Reason.NOT_PERMITTED, f"{sender.name} may not trade {ticket.symbol}")
    if most is not None and ticket.quantity > most:
        raise Refusal(Reason.QUANTITY, f"{ticket.quantity} is above this session's limit of {most}")
    if dearest is not None:
        price = listing.last_or_reference if ticket.price is None else ticket.price
        if ticket.yield_ is not None:
            settles = instrument.settles(floor.timeline.today)
            price = instrument.terms.price_at(ticket.yield_, settles, ticket.side, listing.ticks)
        if (value := abs(trade_value(listing, price, ticket.quantity))) > dearest:
            limit = f"this session's limit of {show_money(dearest)}"
            raise Refusal(Reason.QUANTITY, f"its value {show_money(value)} is above {limit}")
