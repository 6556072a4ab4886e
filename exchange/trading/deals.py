"""Trades agreed outside the book (T24-T26, D56-D60)."""

from typing import Final

from msgspec.structs import replace

from exchange.commands import Propose
from exchange.events import CONTINUOUS, Negotiated
from exchange.negotiation import Deal, Negotiations, Stage
from exchange.orders import BUY, SELL, Order, Status, Ticket
from exchange.refusal import Reason, Refusal
from exchange.risk.credit import order_risk
from exchange.trading.access import Scope, check_not_barred, is_cut_off, key
from exchange.trading.checks import check_open
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.trading.proposals import move, open_proposal
from exchange.trading.restriction import check_reduces
from exchange.trading.standing import outside_limits
from exchange.trading.trades import party, record, trade_value
from exchange.units import UNIT, Price, show_money, show_price

_FINEST: Final[Price] = UNIT // 10_000  # D58


def propose(floor: Floor, deals: Negotiations, command: Propose) -> None:
    buy, sell, today = floor.routed(command.buy), floor.routed(command.sell), floor.timeline.today
    terms = command.proposer, buy, sell, command.price, buy.quantity, today
    deal = Deal(deals.last_id + 1, command.report_id, *terms)
    listing, crossed = floor.listing(buy.symbol), buy.member == sell.member
    for ticket in (buy, sell):
        floor.credit_line(ticket.member)
    if listing.rules.deal_seller_first and deal.proposer is not SELL and not crossed:  # D57
        raise Refusal(Reason.NOT_PERMITTED, "the seller enters the trade, and the buyer accepts")
    check(floor, deal, asking=deal.own.member)
    open_proposal(floor, deals, deal, floor.timeline.now + listing.rules.preagreed_timeout)
    if crossed:
        agree(floor, deals, deal)
    else:
        move(floor, deals, deal, Stage.ALLEGED)


def agree(floor: Floor, deals: Negotiations, deal: Deal) -> None:
    """T25: both members stand behind a checked deal."""
    if floor.listings[deal.buy.symbol].rules.deal_needs_approval:
        move(floor, deals, deal, Stage.AGREED)
    else:
        strike(floor, deals, deal)


def strike(floor: Floor, deals: Negotiations, deal: Deal) -> int:
    """D56, D59: two orders that are filled at once, and never see the book or its prices."""
    listing = floor.listings[deal.buy.symbol]
    buy, sell = _filled(floor, deal, deal.buy), _filled(floor, deal, deal.sell)
    if listing.rules.deal_uses_credit:  # D60
        for side, ticket in ((BUY, deal.buy), (SELL, deal.sell)):
            floor.line_of(ticket).trade(listing, side, deal.price, deal.quantity)
    parties = party(floor, buy), party(floor, sell)
    trade = record(floor, listing, deal.price, deal.quantity, *parties, negotiated=True)
    floor.events.append(Negotiated(trade, buy, sell))
    move(floor, deals, deal, Stage.DONE, trade_id=trade.id)
    return trade.id


def check(floor: Floor, deal: Deal, asking: str = "") -> None:
    """Made again at each step. A member that is `asking` is not told the other's affairs."""
    listing = floor.listing(deal.buy.symbol)
    check_open(listing)
    if listing.phase is not CONTINUOUS:  # T25
        raise Refusal(Reason.PHASE, f"deals need continuous trading; the phase is {listing.phase}")
    market, cap = listing.market, listing.instrument.max_trades
    if cap is not None and market.trades >= cap:  # T3
        raise Refusal(Reason.PHASE, f"{market.name} has made its {cap} trades for the day")
    _check_terms(listing, deal.price, deal.quantity)
    sides = 2 if deal.buy.member == deal.sell.member else 1
    risk = sides * order_risk(listing, deal.price, deal.quantity)
    for ticket in (deal.own, deal.contra):
        try:
            check_not_barred(floor, ticket)
            check_reduces(floor, listing, ticket, deal.quantity)
            if listing.rules.cut_off_cancels and is_cut_off(
                floor, key(Scope.MEMBER, ticket.member)
            ):
                raise Refusal(Reason.NOT_PERMITTED, f"{ticket.member} is cut off")  # T30
            if ticket.session:  # the other side has none, and no sub-account, until it is asked
                _check_line(floor, ticket, risk if listing.rules.deal_uses_credit else None)
        except Refusal as refusal:
            if asking in ("", ticket.member):
                raise
            raise Refusal(refusal.reason, f"{ticket.member} cannot take this trade") from None


def _check_line(floor: Floor, ticket: Ticket, risk: int | None) -> None:
    """C61: even a deal that uses no credit needs a clearing member that may take it."""
    line = floor.line_of(ticket)
    covers = ticket.side is BUY and ticket.quantity <= line.may_cover.get(ticket.symbol, 0)
    if line.blocked and not covers:
        raise Refusal(Reason.BLOCKED, f"its clearing member {line.blocked} is in default")
    if risk is not None:
        line.check(risk)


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


def _filled(floor: Floor, deal: Deal, ticket: Ticket) -> Order:
    floor.last_order_id += 1
    now, value = floor.timeline.now, deal.price * deal.quantity
    order = Order(floor.last_order_id, ticket, deal.price, 0, now, now)
    return replace(order, filled=deal.quantity, value=value, status=Status.FILLED)
