"""The net-value model's fund: what goes in, and who bears a loss (G1-G3, G11-G15)."""

from collections import Counter
from datetime import date, timedelta
from typing import Final

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.fund import accounting, dues
from exchange.clearing.fund.sizing import joined
from exchange.clearing.fund.state import Due, Interest, Purpose
from exchange.clearing.ledger import ADVANCE, OUTSIDE
from exchange.clearing.pro_rata import pro_rata, pro_rata_capped
from exchange.clearing.risk.collateral import GUARANTEE
from exchange.setup.accounts import Account
from exchange.units import WHOLE, Cents, divide_half_up, show_money

_YEAR: Final = 360 * WHOLE  # interest counts actual days over 360


def join(books: Books, account: Account) -> Cents:
    """G1: lodge a member's guarantee. Returns the cash that goes with it."""
    if not account.is_main:
        return 0
    rules, share = books.setup.fund, ledger.share(account.name)
    books.ledger.move(OUTSIDE, share, GUARANTEE, rules.basic_guarantee, "contribution")
    return rules.basic_contribution


def guarantee_of(books: Books, account: str) -> Cents:
    return books.ledger.balance(ledger.share(account), GUARANTEE)


def charge_levy(books: Books) -> None:
    """G2: on the day's purchases and sales, due at once."""
    fund, rules = books.fund, books.setup.fund
    turnover: Counter[str] = Counter()
    for name, account in books.structure.accounts.items():
        for flow in books.day.flows.get(name, {}).values():
            turnover[account.member] += flow.bought + flow.sold
    for member, value in turnover.items():
        share = books.share_of(member) + dues.pending(books, member)
        levy = min(divide_half_up(value * rules.levy, WHOLE), rules.levy_until - share)
        if levy > 0 and member in fund.required:
            fund.required[member] = max(fund.required[member], share) + levy
            fund.dues.append(Due(member, Purpose.TOP_UP, levy, books.timeline.today))


def top_up_day(books: Books) -> date:
    """G14: calendar days, running on to a business day."""
    last = books.timeline.today + timedelta(days=books.setup.fund.top_up_days)
    return books.setup.calendar.after(last - timedelta(days=1))


def absorb_losses(books: Books, member: str) -> None:
    """G12, G13. What is left uncovered here is then called from the members."""
    default, accounts = books.defaults.members[member], books.structure.accounts
    loss, default.losses = sum(default.losses.values()), {}
    if loss <= 0:
        memo = f"profit from {member}'s default"
        books.ledger.move(ADVANCE, ledger.INCOME, books.currency, -loss, memo)
        accounting.period(books).income -= loss
        return
    liable = [n for n in accounts if n in books.fund.required and joined(books, n) <= default.since]
    for own in (True, False):
        held = {n: books.share_of(n) for n in liable if (accounts[n].member == member) is own}
        for name, part in pro_rata_capped(loss, held, held).items():
            loss -= part
            _use_share(books, name, part, member)
    default.uncovered += loss - _draw(
        books, [n for n in liable if accounts[n].is_main], loss, member
    )
    books.fund.interest.setdefault(member, Interest(books.timeline.today))
    books.changed()


def _use_share(books: Books, account: str, amount: Cents, defaulter: str) -> None:
    if amount:
        fund, share = books.fund, ledger.share(account)
        # G14: it is topped up to what it held, with any income and costs.
        fund.required[account] = books.share_of(account) + dues.pending(books, account)
        books.ledger.move(share, ADVANCE, books.currency, amount, f"loss of {defaulter}")
        _give_claim(books, account, amount, defaulter)
        told = f"the share of {account} pays {show_money(amount)} of {defaulter}'s loss"
        books.tell(books.structure.accounts[account].member, told)


def _draw(books: Books, members: list[str], needed: Cents, defaulter: str) -> Cents:
    """G3: the drawing, its fee and its interest until it is due fall equally on all members."""
    rules, day = books.setup.fund, top_up_day(books)
    drawn = min(needed, rules.bank_line * len(members) - accounting.borrowed(books))
    if drawn <= 0:
        return 0
    books.ledger.move(OUTSIDE, ADVANCE, books.currency, drawn, f"drawing for {defaulter}'s loss")
    days = (day - books.timeline.today).days
    cost = rules.bank_fee + divide_half_up(drawn * rules.bank_interest * days, _YEAR)
    for name, part in pro_rata(drawn + cost, dict.fromkeys(members, 1)).items():
        dues.announce(books, Due(name, Purpose.DRAWING, part, day, defaulter))
        _give_claim(books, name, part, defaulter)
    return drawn


def _give_claim(books: Books, account: str, amount: Cents, defaulter: str) -> None:
    """G14"""
    if amount and books.structure.accounts[account].member != defaulter:
        owed = books.defaults.members[defaulter].owed_to_shares
        owed[account] = owed.get(account, 0) + amount


def charge_interest(books: Books) -> None:
    """G12: simple interest on what others have paid for the defaulter."""
    today = books.timeline.today
    for member, interest in list(books.fund.interest.items()):
        default = books.defaults.members.get(member)
        if default is None or not (
            debt := default.uncovered + sum(default.owed_to_shares.values())
        ):
            del books.fund.interest[member]
            continue
        charged = divide_half_up(interest.accrued, _YEAR)
        interest.accrued += debt * books.setup.fund.debt_interest * (today - interest.until).days
        interest.until = today
        default.charges += divide_half_up(interest.accrued, _YEAR) - charged
        books.changed()


def call_guarantees(books: Books, member: str) -> Cents:
    """G14: turn a defaulter's guarantees and cash collateral into cash, as far as its debt goes."""
    cash, currency = ledger.cash(member), books.currency
    needed = wanted = max(books.defaults.members[member].debt - books.cash_of(member), 0)
    pledged, share = ledger.collateral(member), ledger.share(member)
    for place, asset in ((pledged, currency), (pledged, GUARANTEE), (share, GUARANTEE)):
        amount = min(needed, books.ledger.balance(place, asset))
        books.ledger.move(place, OUTSIDE, asset, amount, "security called")
        books.ledger.move(OUTSIDE, cash, currency, amount, "security called")
        needed -= amount
    return wanted - needed


def leave(books: Books, member: str) -> None:
    """G15: the caller has checked that it owes nothing."""
    for name in (account.name for account in books.structure.accounts_of(member)):
        amount, lodged = books.share_of(name), guarantee_of(books, name)
        accounting.add_to_share(books, name, ledger.cash(member), -amount, "share returned")
        accounting.period(books).payouts += amount
        books.ledger.move(ledger.share(name), OUTSIDE, GUARANTEE, lodged, "guarantee returned")
        books.fund.required.pop(name, None)
    books.tell(member, f"{member} has left the fund", regulator=True)
