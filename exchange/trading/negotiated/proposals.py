"""The life of a proposal, to trade or to cancel a trade: its stages, and when it lapses."""

from typing import Final

from msgspec.structs import replace

from exchange.base.refusal import Reason, Refusal
from exchange.base.timeline import NEVER, Alarm
from exchange.base.units import MINUTE, Time
from exchange.model.dropcopy import TradeRecord
from exchange.model.events import DealMoved, Phase
from exchange.model.negotiation import Deal, Negotiations, Stage
from exchange.model.orders import BUY, OrderRequest
from exchange.trading.engine import MatchingEngine

_AFTER_THE_CLOSE: Final = 5 * MINUTE  # T27
_MOST_UNDECIDED: Final = 1000  # for each member, which bounds the snapshot


def open_proposal(matcher: MatchingEngine, deals: Negotiations, deal: Deal, lapses: Time) -> None:
    """Check the member's cap on proposals, then start this one's timer. Call it last."""
    member = deal.own.member
    if sum(each.own.member == member for each in deals.open.values()) >= _MOST_UNDECIDED:
        raise Refusal(Reason.THROTTLE, f"{member} has {_MOST_UNDECIDED} proposals undecided")
    deals.last_id = deal.id
    if lapses != NEVER:
        matcher.timeline.set(Alarm.PROPOSAL_END, str(deal.id), lapses)


def move(
    matcher: MatchingEngine,
    deals: Negotiations,
    deal: Deal,
    stage: Stage,
    text: str = "",
    trade_id: int = 0,
) -> None:
    deal = replace(deal, stage=stage)
    if stage is not Stage.ALLEGED:
        matcher.timeline.clear(Alarm.PROPOSAL_END, str(deal.id))
    if stage in (Stage.ALLEGED, Stage.AGREED):
        deals.open[deal.id] = deal
    else:
        deals.open.pop(deal.id, None)
    about = deal.cancels.id if deal.cancels else trade_id
    matcher.events.append(DealMoved(matcher.timeline.now, deal, text, about))


def undecided(deals: Negotiations, number: int) -> Deal:
    if (deal := deals.open.get(number)) is None:
        raise Refusal(Reason.UNKNOWN_TRADE, f"there is no undecided proposal {number}")
    return deal


def request_on(deals: Negotiations, trade_id: int) -> Deal | None:
    return next((d for d in deals.open.values() if d.cancels and d.cancels.id == trade_id), None)


def check_agreed(deal: Deal) -> None:
    if deal.stage is not Stage.AGREED:
        raise Refusal(Reason.NOT_PERMITTED, f"{deal.contra.member} has not accepted yet")


def time_out(matcher: MatchingEngine, deals: Negotiations, number: int) -> None:
    move(matcher, deals, deals.open[number], Stage.LAPSED, "it was not answered in time")


def agreement_ends(matcher: MatchingEngine, deals: Negotiations, trade: TradeRecord) -> Time:
    """T27: five minutes after the close that follows the trade."""
    day, closed = deals.closes.get(matcher.listings[trade.symbol].market.name, (None, 0))
    if day == trade.trade_date:
        return closed + _AFTER_THE_CLOSE
    return NEVER if trade.trade_date == matcher.timeline.today else trade.time


def review(matcher: MatchingEngine, deals: Negotiations) -> None:
    """Call after anything that may have closed a market, ended a day or changed the venue."""
    for name, market in matcher.markets.items():
        if market.phase is not Phase.CLOSED:
            if name in deals.closes and deals.closes[name][0] == matcher.timeline.today:
                del deals.closes[name]  # it has opened again
        elif market.closed_on and market.closed_on != deals.closes.get(name, (None, 0))[0]:
            deals.closes[name] = market.closed_on, matcher.timeline.now
    for deal in list(deals.open.values()):
        if why := _overtaken(matcher, deal):
            move(matcher, deals, deal, Stage.LAPSED, why)
        elif (
            deal.cancels
            and deal.stage is Stage.ALLEGED
            and matcher.timeline.due(Alarm.PROPOSAL_END, str(deal.id)) is None
            and (end := agreement_ends(matcher, deals, deal.cancels)) != NEVER
        ):
            matcher.timeline.set(Alarm.PROPOSAL_END, str(deal.id), end)


def blocked_clearer(matcher: MatchingEngine, request: OrderRequest) -> str:
    """C61: the blocked member behind one side of a deal, unless that side covers a fail (C64)."""
    line = matcher.line_of(request)
    covers = request.side is BUY and request.quantity <= line.may_cover.get(request.symbol, 0)
    return "" if covers else line.blocked


def lapse_blocked(matcher: MatchingEngine, deals: Negotiations) -> None:
    """C61: end each deal that a party has agreed to through a member that is now blocked.

    Both parties read the reason, so it names no member.
    """
    for deal in list(deals.open.values()):
        agreed = (each for each in (deal.buy, deal.sell) if each.session)
        if not (deal.cancels or _overtaken(matcher, deal)) and any(
            blocked_clearer(matcher, each) for each in agreed
        ):
            move(matcher, deals, deal, Stage.LAPSED, "BLOCKED: a party can no longer clear it")


def _overtaken(matcher: MatchingEngine, deal: Deal) -> str:
    listing, today = matcher.listings.get(deal.buy.symbol), matcher.timeline.today
    if listing is None or not matcher.credit.keys() >= {deal.buy.member, deal.sell.member}:
        return "its instrument or a member has left the venue"
    if deal.cancels:
        settled = listing.instrument.settles(deal.cancels.trade_date) < today
        return "the trade has settled" if settled else ""
    closed = listing.market.phase is Phase.CLOSED or deal.day != today
    return "the market has closed" if closed else ""
