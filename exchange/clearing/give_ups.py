"""Moving a leg to another account before it is final (C18, C19)."""

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents
from exchange.clearing import capture, membership
from exchange.clearing.capture_state import Offer
from exchange.clearing.derivatives import trades
from exchange.clearing.position_state import Position
from exchange.clearing.risk.limits import cover, margin_of
from exchange.clearing.state import ClearingState
from exchange.refdata.accounts import Account, Pair


def give_up(clearing: ClearingState, offer: Offer, asking: str) -> str:
    """Move a leg within its member, or offer it to another member.

    `asking` is empty for the house. The receiving member must accept even then.
    """
    trade, leg = offer.trade, capture.leg_id(offer.trade, offer.side)
    if asking not in ("", capture.account_of(clearing, trade, offer.side).member):
        raise Refusal(Reason.UNKNOWN_TRADE, f"you do not hold leg {leg}")
    held, account = _check(clearing, offer)
    if account.member == held.member:
        return complete(clearing, offer)
    clearing.day.offers[leg] = offer
    clearing.tell(account.member, f"{held.member} offers {describe(offer)}")
    return f"leg {leg} waits for {account.member}"


def complete(clearing: ClearingState, offer: Offer) -> str:
    trade, leg = offer.trade, capture.leg_id(offer.trade, offer.side)
    held, account = _check(clearing, offer)
    key = capture.leg_key(clearing, trade, offer.side, held.settles, offer.sub_account)
    if trades.is_derivative(clearing, trade.symbol):
        _move_holding(clearing, offer, held, account)
        clearing.derivatives.moved.setdefault(trade.symbol, {})[leg] = offer.sub_account
    else:
        if account.name != held.account:
            _check_cover(clearing, Position(0, *key, trade.quantity, trade.value))
        clearing.day.given_up[leg] = offer.sub_account
        clearing.membership.moved_on[leg] = trade.trade_date
        clearing.positions.change(held, -trade.quantity, -trade.value)
        capture.count_flow(clearing, held, -trade.value)
        taken = clearing.positions.book(key, trade.quantity, trade.value)
        capture.count_flow(clearing, taken, trade.value)
    clearing.day.offers.pop(leg, None)
    for member in dict.fromkeys((held.member, account.member)):
        clearing.tell(member, f"moved from {held.sub_account}: {describe(offer)}")
    return f"leg {leg} is in {offer.sub_account}"


def _move_holding(clearing: ClearingState, offer: Offer, held: Position, account: Account) -> None:
    if account.name != held.account:
        more = {held.symbol: held.side * held.quantity}
        _check_margin(clearing, account.name, margin_of(clearing, account.name, more=more).total)
    trades.book_leg(clearing, offer.trade, offer.side, held.sub_account, -1)
    trades.book_leg(clearing, offer.trade, offer.side, offer.sub_account, 1)
    trades.catch_up(clearing, held.symbol)


def describe(offer: Offer) -> str:
    trade = offer.trade
    terms = f"{offer.side.name.lower()} {trade.quantity} {trade.symbol}"
    leg = capture.leg_id(trade, offer.side)
    return f"leg {leg}, {terms}, to {offer.sub_account} ({offer.reason})"


def still_moved(clearing: ClearingState) -> dict[str, str]:
    """The give-ups to keep past today, so that a trade cancelled later finds its legs."""
    unsettled, state = {key.trade_date for key in clearing.positions.batches}, clearing.membership
    state.moved_on = {leg: day for leg, day in state.moved_on.items() if day in unsettled}
    return {leg: clearing.day.given_up[leg] for leg in state.moved_on}


def _check(clearing: ClearingState, offer: Offer) -> tuple[Position, Account]:
    if not clearing.rules.corrections_enabled:
        raise Refusal(Reason.NOT_PERMITTED, "clearing.corrections_enabled is off")
    held, name = capture.holder_of(clearing, offer.trade, offer.side), offer.sub_account
    if held.final or held.trade_date != clearing.timeline.today:
        raise Refusal(Reason.TOO_LATE, f"trade {offer.trade.id} is final")
    if name not in clearing.structure.sub_accounts:
        raise Refusal(Reason.INVALID, f"there is no account or sub-account {name}")
    if name == held.sub_account:
        raise Refusal(Reason.INVALID, f"the leg is in {name} already")
    account, trader = clearing.structure.account_of(name), held.trading_member
    if not clearing.structure.clears(account.member, trader):
        raise Refusal(Reason.NOT_PERMITTED, f"{account.member} does not clear for {trader}")
    membership.check_clears_today(clearing, Pair(name, trader))
    return held, account


def _check_cover(clearing: ClearingState, leg: Position) -> None:
    if leg.block_trade:
        return
    with clearing.positions.supposing(leg):
        margin = margin_of(clearing, leg.account)
    _check_margin(clearing, leg.account, margin.total)


def _check_margin(clearing: ClearingState, account: str, margin: Cents) -> None:
    """The refusal gives no figures, since another member may be the one to read it."""
    if margin > cover(clearing, account):
        raise Refusal(Reason.CREDIT_LIMIT, f"the cover of {account} would not meet its margin")
