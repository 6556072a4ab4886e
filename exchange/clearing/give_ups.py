"""Moving a leg to another account before it is final (C18, C19)."""

from exchange.clearing import capture, membership
from exchange.clearing.books import Books
from exchange.clearing.capture_state import Offer
from exchange.clearing.derivatives import trades
from exchange.clearing.position_state import Position
from exchange.clearing.risk.limits import cover, margin_of
from exchange.refusal import Reason, Refusal
from exchange.setup.accounts import Account, Pair
from exchange.units import Cents


def give_up(books: Books, offer: Offer, asking: str) -> str:
    """`asking` is empty for the house, which still needs another member's acceptance."""
    trade, leg = offer.trade, capture.leg_id(offer.trade, offer.side)
    if asking not in ("", capture.account_of(books, trade, offer.side).member):
        raise Refusal(Reason.UNKNOWN_TRADE, f"you do not hold leg {leg}")
    held, account = _check(books, offer)
    if account.member == held.member:
        return complete(books, offer)
    books.day.offers[leg] = offer
    books.tell(account.member, f"{held.member} offers {describe(offer)}")
    return f"leg {leg} waits for {account.member}"


def complete(books: Books, offer: Offer) -> str:
    trade, leg = offer.trade, capture.leg_id(offer.trade, offer.side)
    held, account = _check(books, offer)
    key = capture.leg_key(books, trade, offer.side, held.settles, offer.sub_account)
    if trades.is_derivative(books, trade.symbol):
        _move_holding(books, offer, held, account)
        books.derivatives.moved.setdefault(trade.symbol, {})[leg] = offer.sub_account
    else:
        if account.name != held.account:
            _check_cover(books, Position(0, *key, trade.quantity, trade.value))
        books.day.given_up[leg] = offer.sub_account
        books.membership.moved_on[leg] = trade.trade_date
        books.positions.change(held, -trade.quantity, -trade.value)
        capture.count_flow(books, held, -trade.value)
        taken = books.positions.book(key, trade.quantity, trade.value)
        capture.count_flow(books, taken, trade.value)
    books.day.offers.pop(leg, None)
    for member in dict.fromkeys((held.member, account.member)):
        books.tell(member, f"moved from {held.sub_account}: {describe(offer)}")
    return f"leg {leg} is in {offer.sub_account}"


def _move_holding(books: Books, offer: Offer, held: Position, account: Account) -> None:
    if account.name != held.account:
        more = {held.symbol: held.side * held.quantity}
        _check_margin(books, account.name, margin_of(books, account.name, more=more).total)
    trades.book_leg(books, offer.trade, offer.side, held.sub_account, -1)
    trades.book_leg(books, offer.trade, offer.side, offer.sub_account, 1)
    trades.catch_up(books, held.symbol)


def describe(offer: Offer) -> str:
    trade = offer.trade
    terms = f"{offer.side.name.lower()} {trade.quantity} {trade.symbol}"
    leg = capture.leg_id(trade, offer.side)
    return f"leg {leg}, {terms}, to {offer.sub_account} ({offer.reason})"


def still_moved(books: Books) -> dict[str, str]:
    """What must outlast the day, so that a trade that is cancelled later finds its legs."""
    unsettled, state = {key.trade_date for key in books.positions.batches}, books.membership
    state.moved_on = {leg: day for leg, day in state.moved_on.items() if day in unsettled}
    return {leg: books.day.given_up[leg] for leg in state.moved_on}


def _check(books: Books, offer: Offer) -> tuple[Position, Account]:
    if not books.rules.corrections_enabled:
        raise Refusal(Reason.NOT_PERMITTED, "clearing.corrections_enabled is off")
    held, name = capture.holder_of(books, offer.trade, offer.side), offer.sub_account
    if held.final or held.trade_date != books.timeline.today:
        raise Refusal(Reason.TOO_LATE, f"trade {offer.trade.id} is final")
    if name not in books.structure.sub_accounts:
        raise Refusal(Reason.INVALID, f"there is no account or sub-account {name}")
    if name == held.sub_account:
        raise Refusal(Reason.INVALID, f"the leg is in {name} already")
    account, trader = books.structure.account_of(name), held.trading_member
    if not books.structure.clears(account.member, trader):
        raise Refusal(Reason.NOT_PERMITTED, f"{account.member} does not clear for {trader}")
    membership.check_clears_today(books, Pair(name, trader))
    return held, account


def _check_cover(books: Books, leg: Position) -> None:
    if leg.block:
        return
    with books.positions.supposing(leg):
        margin = margin_of(books, leg.account)
    _check_margin(books, leg.account, margin.total)


def _check_margin(books: Books, account: str, margin: Cents) -> None:
    """The refusal gives no figures, since another member may be the one to read it."""
    if margin > cover(books, account):
        raise Refusal(Reason.CREDIT_LIMIT, f"the cover of {account} would not meet its margin")
