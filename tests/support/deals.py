"""Deals and trade corrections for the in-process market of `tests.support.market`."""

from msgspec.structs import replace

from exchange.base.units import parse_price
from exchange.model import events as ev
from exchange.model.commands import Accept, AskToCancel, Bust, Decline, Propose
from exchange.model.negotiation import PastTrade
from exchange.model.orders import BUY, DAY, SELL, OrderRequest
from tests.support.market import only


def propose(market, quantity, price, *, buyer="M1", seller="M2", by=SELL):
    price = parse_price(price)
    sender = buyer if by is BUY else seller
    buy, sell = (
        OrderRequest(member * (member == sender), member, "r", "AAA", side, quantity, price, DAY)
        for member, side in ((buyer, BUY), (seller, SELL))
    )
    return market.apply(Propose(market.now, "r", by, buy, sell, price))


def accept(market, **changes):
    """The latest proposal, by the member that it was put to."""
    deal = only(ev.DealMoved, market.log)[-1].deal
    terms = {"session": deal.contra.member, "quantity": deal.quantity, "price": deal.price}
    return market.apply(Accept(market.now, deal.id, replace(deal.contra, **terms | changes)))


def decline(market, member):
    return market.apply(Decline(market.now, market.venue.deals.last_id, member))


def past(market, trade_id):
    """What the store would say of a trade, worked out here from all the events so far."""
    trades, orders = {}, {}
    for event in market.log:
        if isinstance(event, ev.Cleared):
            trades[event.trade.id] = event.trade
        elif isinstance(event, ev.TradeCancelled):
            del trades[event.trade.id]
        for name in ("order", "buy", "sell"):
            if order := getattr(event, name, None):
                orders[order.id] = order
    trade = trades[trade_id]
    session = trade.symbol, trade.trade_date
    peers = [t for t in trades.values() if (t.symbol, t.trade_date) == session and not t.negotiated]
    return PastTrade(
        trade,
        orders[trade.buyer.order_id],
        orders[trade.seller.order_id],
        tuple(t.price for t in peers if t.id < trade_id),
        tuple(t.price for t in peers if t.id > trade_id),
    )


def ask_to_cancel(market, trade_id, member="M1"):
    return market.apply(AskToCancel(market.now, "x", member, past(market, trade_id)))


def bust(market, trade_id, *, by_consent=False):
    return market.apply(Bust(market.now, past(market, trade_id), "a fault", by_consent))


def stages(events):
    return [str(event.deal.stage) for event in only(ev.DealMoved, events)]
