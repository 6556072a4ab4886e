"""Trades agreed outside the book (T24-T26, D56-D60)."""

from typing import Final

from msgspec.structs import replace

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import UNIT, Price, show_money, show_price
from exchange.model.commands import Propose
from exchange.model.events import CONTINUOUS, Negotiated
from exchange.model.negotiation import Deal, Negotiations, Stage
from exchange.model.orders import BUY, SELL, Order, OrderRequest, Status
from exchange.trading.book.listing import Listing
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.placement import outside_limits
from exchange.trading.matching.trades import party, record, trade_value
from exchange.trading.negotiated.proposals import blocked_clearer, move, open_proposal
from exchange.trading.orders.access import Scope, check_not_barred, is_cut_off, key
from exchange.trading.orders.checks import check_open
from exchange.trading.orders.restriction import check_reduces

_FINEST: Final[Price] = UNIT // 10_000  # D58


def propose(matcher: MatchingEngine, deals: Negotiations, command: Propose) -> None:
    buy = matcher.routed(command.buy)
    sell = matcher.routed(command.sell)
    today = matcher.timeline.today
    terms = command.proposer, buy, sell, command.price, buy.quantity, today
    deal = Deal(deals.last_id + 1, command.report_id, *terms)
    listing, crossed = matcher.listing(buy.symbol), buy.member == sell.member
    for request in (buy, sell):
        matcher.credit_line(request.member)
    if listing.rules.deal_seller_first and deal.proposer is not SELL and not crossed:  # D57
        raise Refusal(Reason.NOT_PERMITTED, "the seller enters the trade, and the buyer accepts")
    check(matcher, deal, asking=deal.own.member)
    open_proposal(matcher, deals, deal, matcher.timeline.now + listing.rules.preagreed_timeout)
    if crossed:
        agree(matcher, deals, deal)
    else:
        move(matcher, deals, deal, Stage.ALLEGED)


def agree(matcher: MatchingEngine, deals: Negotiations, deal: Deal) -> None:
    """T25: both members have agreed a deal. It trades now, or waits for the operator's approval."""
    if matcher.listings[deal.buy.symbol].rules.deal_needs_approval:
        move(matcher, deals, deal, Stage.AGREED)
    else:
        strike(matcher, deals, deal)


def strike(matcher: MatchingEngine, deals: Negotiations, deal: Deal) -> int:
    """D56, D59: make the trade, as two filled orders that never enter the book or set a price."""
    listing = matcher.listings[deal.buy.symbol]
    buy, sell = _filled(matcher, deal, deal.buy), _filled(matcher, deal, deal.sell)
    if listing.rules.deal_uses_credit:  # D60
        for side, request in ((BUY, deal.buy), (SELL, deal.sell)):
            matcher.line_of(request).trade(listing, side, deal.price, deal.quantity)
    parties = party(matcher, buy), party(matcher, sell)
    trade = record(matcher, listing, deal.price, deal.quantity, *parties, negotiated=True)
    if matcher.line_of(deal.buy).blocked:  # C64: it has that much less to cover
        matcher.take_limits()
    matcher.events.append(Negotiated(trade, buy, sell))
    move(matcher, deals, deal, Stage.DONE, trade_id=trade.id)
    return trade.id


def check(matcher: MatchingEngine, deal: Deal, asking: str = "") -> None:
    """Check a deal, at each of its steps. The `asking` member is not told why the other failed."""
    listing = matcher.listing(deal.buy.symbol)
    check_open(listing)
    if listing.phase is not CONTINUOUS:  # T25
        raise Refusal(Reason.PHASE, f"deals need continuous trading; the phase is {listing.phase}")
    market, cap = listing.market, listing.instrument.max_trades
    if cap is not None and market.trades >= cap:  # T3
        raise Refusal(Reason.PHASE, f"{market.name} has made its {cap} trades for the day")
    _check_terms(listing, deal.price, deal.quantity)
    for request in (deal.own, deal.contra):
        try:
            check_not_barred(matcher, request)
            check_reduces(matcher, listing, request, deal.quantity)
            if listing.rules.cut_off_cancels and is_cut_off(
                matcher, key(Scope.MEMBER, request.member)
            ):
                raise Refusal(Reason.NOT_PERMITTED, f"{request.member} is cut off")  # T30
            if request.session:  # the other side has none, and no sub-account, until it is asked
                _check_line(matcher, listing, deal, request)
        except Refusal as refusal:
            if asking in ("", request.member):
                raise
            raise Refusal(refusal.reason, f"{request.member} cannot take this trade") from None


def _check_line(
    matcher: MatchingEngine, listing: Listing, deal: Deal, request: OrderRequest
) -> None:
    """C61: even a deal that uses no credit needs a clearing member that may take it."""
    if clearer := blocked_clearer(matcher, request):
        raise Refusal(Reason.BLOCKED, f"its clearing member {clearer} is in default")
    if listing.rules.deal_uses_credit:
        line = matcher.line_of(request)
        sides = (deal.buy, deal.sell) if deal.buy.member == deal.sell.member else (request,)
        line.check(sum(line.risk_of(listing, each, deal.price, deal.quantity) for each in sides))


def _check_terms(listing: Listing, price: Price, quantity: int) -> None:
    rules = listing.rules
    if quantity < rules.preagreed_min_quantity:  # D58
        raise Refusal(Reason.QUANTITY, f"{quantity} is not at least {rules.preagreed_min_quantity}")
    if not listing.takes_sign_of(price):
        raise Refusal(Reason.PRICE_BAND, f"{show_price(price)} is not above zero")
    if price % _FINEST and not listing.on_tick(price):
        raise Refusal(Reason.TICK, f"{show_price(price)} has more than four decimals")
    if rules.deal_within_limits and (facts := outside_limits(listing, price)):
        raise Refusal(Reason.PRICE_BAND, facts)
    if (value := abs(trade_value(listing, price, quantity))) < rules.deal_min_value:  # T24
        least = show_money(rules.deal_min_value)
        raise Refusal(Reason.QUANTITY, f"its value {show_money(value)} is below the least, {least}")


def _filled(matcher: MatchingEngine, deal: Deal, request: OrderRequest) -> Order:
    matcher.last_order_id += 1
    now, value = matcher.timeline.now, deal.price * deal.quantity
    order = Order(matcher.last_order_id, request, deal.price, 0, now, now)
    return replace(order, filled=deal.quantity, value=value, status=Status.FILLED)
