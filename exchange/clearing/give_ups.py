"""Moving a leg to another account before it is final (C18, C19)."""

from msgspec.structs import replace

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents
from exchange.clearing import capture, membership
from exchange.clearing.capture_state import Offer
from exchange.clearing.derivatives import trades
from exchange.clearing.derivatives.losses import Leg
from exchange.clearing.position_state import Position
from exchange.clearing.risk.limits import margin_of
from exchange.clearing.state import ClearingState
from exchange.model.events import GivenUp
from exchange.refdata.accounts import Account, Pair


def offer_leg(clearing: ClearingState, offer: Offer, asking: str) -> str | None:
    """Offer a leg to another member. None if it stays with its member, and so can move at once.

    `asking` is empty for the house. The receiving member must accept even then.
    """
    trade, leg = offer.trade, capture.leg_id(offer.trade, offer.side)
    if asking not in ("", capture.account_of(clearing, trade, offer.side).member):
        raise Refusal(Reason.UNKNOWN_TRADE, f"you do not hold leg {leg}")
    held, account = check(clearing, offer)
    if account.member == held.member:
        return None
    clearing.day.offers[leg] = offer
    clearing.tell(account.member, f"{held.member} offers {describe(offer)}")
    return f"leg {leg} waits for {account.member}"


def complete(clearing: ClearingState, offer: Offer) -> str:
    """Move the leg. The venue checks the cover first, since it knows the open orders."""
    trade, leg = offer.trade, capture.leg_id(offer.trade, offer.side)
    held, account = check(clearing, offer)
    key = capture.leg_key(clearing, trade, offer.side, held.settles, offer.sub_account)
    if trades.is_derivative(clearing, trade.symbol):
        trades.book_leg(clearing, trade, offer.side, held.sub_account, -1)
        trades.book_leg(clearing, trade, offer.side, offer.sub_account, 1)
        trades.catch_up(clearing, trade.symbol)
        clearing.derivatives.moved.setdefault(trade.symbol, {})[leg] = offer.sub_account
    else:
        clearing.day.given_up[leg] = offer.sub_account
        clearing.membership.moved_on[leg] = trade.trade_date
        clearing.positions.change(held, -trade.quantity, -trade.value)
        capture.count_flow(clearing, held, -trade.value)
        taken = clearing.positions.book(key, trade.quantity, trade.value)
        capture.count_flow(clearing, taken, trade.value)
    clearing.day.offers.pop(leg, None)
    moved = account.member, offer.sub_account, held.member, held.settles
    clearing.events.append(GivenUp(trade, offer.side, *moved))
    for member in dict.fromkeys((held.member, account.member)):
        clearing.tell(member, f"moved from {held.sub_account}: {describe(offer)}")
    return f"leg {leg} is in {offer.sub_account}"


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


def check(clearing: ClearingState, offer: Offer) -> tuple[Position, Account]:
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
    if account.member in clearing.defaults.members:  # C61
        raise Refusal(Reason.BLOCKED, f"{account.member} cannot take on a leg now")
    return held, account


def margin_after(clearing: ClearingState, offer: Offer, held: Position, account: str) -> Cents:
    """C19: an account's margin at the latest prices, if the leg left `held` for its new account."""
    trade, taker = offer.trade, clearing.structure.account_of(offer.sub_account).name
    sign = (account == taker) - (account == held.account)
    quantity, value = sign * trade.quantity, sign * trade.value
    if trades.is_derivative(clearing, trade.symbol):
        leg = Leg(trade.symbol, offer.side * quantity, offer.side * value)
        return margin_of(clearing, account, live=True, more=[leg]).total
    with clearing.positions.supposing(
        replace(held, account=account, quantity=quantity, value=value)
    ):
        return margin_of(clearing, account, live=True).total
