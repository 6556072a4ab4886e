"""A give-up moves a leg's position and the credit that it uses, if the cover holds (C18, C19)."""

from exchange.base.refusal import Reason, Refusal
from exchange.clearing import give_ups
from exchange.clearing.capture_state import Offer
from exchange.clearing.position_state import Position
from exchange.clearing.risk import limits
from exchange.trading.risk.credit import RISK_PER_CENT, CreditLine
from exchange.venue.cover import lines_of, need
from exchange.venue.venue import Venue


def give_up(venue: Venue, offer: Offer, asking: str) -> str:
    return give_ups.offer_leg(venue.house.state, offer, asking) or move(venue, offer)


def move(venue: Venue, offer: Offer) -> str:
    clearing, matcher, trade, side = venue.house.state, venue.matcher, offer.trade, offer.side
    held, account = give_ups.check(clearing, offer)
    listing, quantity = matcher.listings[trade.symbol], trade.quantity
    source, target = matcher.line_of_leg(trade, side), _line_in(venue, offer, held.trading_member)
    changes = {}
    if source is not target and venue.house.uses_credit(trade):
        changes = {source: -quantity, target: quantity} if source else {target: quantity}
    risks = {
        line.name: line.risk_with(listing, side, trade.price, n) for line, n in changes.items()
    }
    if not held.block_trade:
        for name in dict.fromkeys((account.name, held.account)):
            _check_account(venue, offer, held, name, risks)
    for line in changes:
        if line.name not in clearing.risk.limits:
            _check_fixed_limit(line, risks[line.name])

    answer = give_ups.complete(clearing, offer)
    for line, change in changes.items():
        line.trade(listing, side, trade.price, change)
        matcher.moved_legs[side * trade.id] = target.name
    for name in (held.account, account.name):
        for line in lines_of(venue, name):
            clearing.risk.floors[line.name] = -(-line.risk // RISK_PER_CENT)
    limits.refresh(clearing)
    return answer


def _line_in(venue: Venue, offer: Offer, trader: str) -> CreditLine:
    """The trading member's line in the new sub-account, or else that sub-account's first line."""
    lines = venue.setup.structure.lines
    there = [name for name, pair in lines.items() if pair.sub_account == offer.sub_account]
    return venue.matcher.credit[min(there, key=lambda name: lines[name].trading_member != trader)]


def _check_account(
    venue: Venue, offer: Offer, held: Position, account: str, risks: dict[str, int]
) -> None:
    """An account that takes a leg must be covered. One that gives must not be left worse off.

    The refusal gives no figures, since another member may be the one to read it.
    """
    clearing = venue.house.state
    after = need(venue, account, give_ups.margin_after(clearing, offer, held, account), risks)
    cover, takes = limits.cover(clearing, account), account != held.account
    if (takes and after.present > cover) or after.outgrows(need(venue, account), cover):
        raise Refusal(Reason.CREDIT_LIMIT, f"the cover of {account} would not meet its margin")


def _check_fixed_limit(line: CreditLine, risk: int) -> None:
    """C32: as for an order, refuse what raises the risk and leaves it above the limit."""
    if line.limit is not None and risk > max(line.risk, line.limit * RISK_PER_CENT):
        raise Refusal(Reason.CREDIT_LIMIT, f"the risk of {line.name} would be above its limit")
