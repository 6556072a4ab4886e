"""Whom a member clears today, and how members and accounts come and go (C3, C4, C7)."""

from exchange.calendar import add_months
from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.derivatives.holdings import is_involved
from exchange.clearing.fund import upkeep
from exchange.clearing.fund.state import Purpose
from exchange.refusal import Reason, Refusal
from exchange.setup.accounts import Pair
from exchange.setup.model import Setup


def has_left(books: Books, member: str) -> bool:
    """C4: its notice has run out, though it may still have trades to settle."""
    day = books.membership.leaving.get(member)
    return member in books.membership.resigned or (day is not None and day <= books.timeline.today)


def objection(books: Books, pair: Pair) -> str:
    """Why a sub-account takes no trade of a trading member today, if it takes none."""
    member, trader = books.structure.account_of(pair.sub_account).member, pair.trading_member
    if has_left(books, member):
        return f"{member} has resigned from clearing"
    declares = member != trader and books.setup.members[member].declares_daily
    if declares and (member, trader) not in books.day.declared:
        return f"{member} has not declared that it clears for {trader} today"
    return ""


def check_clears_today(books: Books, pair: Pair) -> None:
    if facts := objection(books, pair):
        raise Refusal(Reason.NOT_PERMITTED, facts)


def open_balances(setup: Setup) -> dict[str, dict[str, int]]:
    """What the venue file puts in each ledger account when it opens, apart from shares."""
    structure, currency = setup.structure, setup.venue.currency
    return {
        **{
            ledger.collateral(a.name): {currency: a.collateral} for a in structure.accounts.values()
        },
        **{ledger.cash(o.name): {currency: o.cash} for o in structure.operators.values()},
        **{ledger.securities(i.name): dict(i.holdings) for i in structure.investors.values()},
    }


def open_accounts(books: Books) -> None:
    """Give each account that is new its opening balances."""
    accounts = {ledger.collateral(name): each for name, each in books.structure.accounts.items()}
    founding = not books.opened
    for place, balances in open_balances(books.setup).items():
        if place not in books.opened:
            books.opened[place] = books.timeline.today
            for asset, amount in balances.items():
                books.ledger.move(ledger.OUTSIDE, place, asset, amount, "opening balance")
            if place in accounts:
                upkeep.open_share(books, accounts[place])
                if accounts[place].is_main and not founding:  # C77
                    member = accounts[place].member
                    books.tell(member, f"{member} is admitted as a clearing member", regulator=True)


def close_accounts(books: Books, before: Setup) -> None:
    """Hand back whatever is held in an account, or of an instrument, that has gone."""
    state, accounts = books.membership, books.structure.accounts
    for name in before.structure.accounts:
        if name not in accounts:
            _refund(books, name)
    if accounts.keys() < before.structure.accounts.keys():  # a ported share stays in the fund
        _refill_fund(books)
    kept = open_balances(books.setup)
    for place in open_balances(before):
        if place not in kept:
            _empty(books, place)
            books.opened.pop(place, None)
    for symbol in before.instruments:
        if symbol not in books.setup.instruments:
            for place in kept:
                held = books.ledger.balance(place, symbol)
                books.ledger.move(place, ledger.OUTSIDE, symbol, held, "delisted")
    state.leaving = {member: day for member, day in state.leaving.items() if member in accounts}
    state.resigned = [member for member in state.resigned if member in accounts]
    subs = books.structure.sub_accounts
    books.day.offers = {leg: o for leg, o in books.day.offers.items() if o.sub_account in subs}
    state.portings = {
        name: each
        for name, each in state.portings.items()
        if name in accounts and each.member in accounts
    }


def review_resignations(books: Books) -> None:
    """C4, each morning. After a default the shares stay for a month, and so for a recalculation."""
    state, today = books.membership, books.timeline.today
    for member, day in list(state.leaving.items()):
        if member in books.defaults.members:
            state.held_until[member] = add_months(today, 1)
        elif max(day, state.held_until.get(member, day)) <= today and not _owes(books, member):
            for account in books.structure.accounts_of(member):
                _refund(books, account.name)
            _refill_fund(books)
            del state.leaving[member]
            state.held_until.pop(member, None)
            state.resigned.append(member)
            books.tell(
                member,
                f"{member} has resigned; its shares and collateral are returned",
                regulator=True,
            )


def owes_fund(books: Books, account: str) -> bool:
    return any(d.account == account and d.purpose is not Purpose.REFUND for d in books.fund.dues)


def _owes(books: Books, member: str) -> bool:
    accounts = books.structure.accounts_of(member)
    unsettled = any(member in (each.member, each.operator) for each in books.positions)
    unsettled = unsettled or is_involved(books, member)
    return unsettled or any(owes_fund(books, each.name) for each in accounts)


def _refill_fund(books: Books) -> None:
    """C54: a fund with no day behind it has nothing to be sized from."""
    if books.fund.samples and books.fund.required:
        upkeep.after_loss(books)


def _refund(books: Books, account: str) -> None:
    _empty(books, ledger.collateral(account))
    _empty(books, ledger.share(account))
    books.fund.required.pop(account, None)
    books.fund.ported.pop(account, None)
    books.fund.dues = [due for due in books.fund.dues if due.account != account]
    books.risk.margins.pop(account, None)
    books.risk.opening.pop(account, None)
    books.day.flows.pop(account, None)


def _empty(books: Books, place: str) -> None:
    for asset, amount in books.ledger.holdings(place).items():
        books.ledger.move(place, ledger.OUTSIDE, asset, amount, "account closed")
