"""The net-value model's fund: what goes in, and who bears a loss (G1-G3, G11-G15)."""

from collections import Counter
from datetime import date, timedelta
from typing import Final

from exchange.base.units import WHOLE, Cents, divide_half_up
from exchange.clearing import ledger
from exchange.clearing.default import recovery, waterfall
from exchange.clearing.fund import accounting, dues
from exchange.clearing.fund.sizing import joined
from exchange.clearing.fund.state import Due, Interest, Purpose
from exchange.clearing.ledger import ADVANCE, OUTSIDE
from exchange.clearing.pro_rata import pro_rata, pro_rata_capped
from exchange.clearing.risk.collateral import GUARANTEE
from exchange.clearing.state import ClearingState
from exchange.refdata.accounts import Account

_YEAR: Final = 360 * WHOLE  # interest counts actual days over 360


def join(clearing: ClearingState, account: Account) -> Cents:
    """G1: lodge a member's bank guarantee. Returns the cash contribution that is also due."""
    if not account.is_main:
        return 0
    accounting.lodge_guarantee(clearing, account.name, clearing.setup.fund.basic_guarantee)
    return clearing.setup.fund.basic_contribution


def charge_levy(clearing: ClearingState) -> None:
    """G2: charge a levy on the value of the day's purchases and sales, due at once."""
    fund, rules = clearing.fund, clearing.setup.fund
    turnover: Counter[str] = Counter()
    for name, account in clearing.structure.accounts.items():
        for flow in clearing.day.flows.get(name, {}).values():
            turnover[account.member] += flow.bought + flow.sold
    for member, value in turnover.items():
        fund_share = dues.promised(clearing, member)
        levy = min(divide_half_up(value * rules.levy, WHOLE), rules.levy_until - fund_share)
        if levy > 0 and member in fund.required:
            fund.required[member] = max(fund.required[member], fund_share) + levy
            day = clearing.setup.settlement_calendar.on_or_after(clearing.timeline.today)
            fund.dues.append(Due(member, Purpose.TOP_UP, levy, day, is_levy=True))


def top_up_day(clearing: ClearingState) -> date:
    """G14: the deadline for a top-up, in calendar days, moved on to a business day."""
    last = clearing.timeline.today + timedelta(days=clearing.setup.fund.top_up_days)
    return clearing.setup.settlement_calendar.after(last - timedelta(days=1))


def absorb_losses(clearing: ClearingState, member: str) -> None:
    """G12, G13: use the defaulter's fund share, then the others, then the bank line.

    What is still uncovered is later called from the members.
    """
    default, accounts = clearing.defaults.members[member], clearing.structure.accounts
    if loss := _bear_alone(clearing, member):
        waterfall.let_others_bear_alone(clearing, _bear_alone)
        liable = [
            n
            for n in accounts
            if n in clearing.fund.required and joined(clearing, n) <= default.since
        ]
        held = {name: accounting.size_of_share(clearing, name) for name in liable}
        for name, part in pro_rata_capped(loss, held, held).items():
            loss -= _use_fund_share(clearing, name, part, member)
            _give_claim(clearing, name, part, member)
        members = [name for name in liable if accounts[name].is_main]
        default.uncovered += loss - _draw(clearing, members, loss, member)
        clearing.fund.interest.setdefault(member, Interest(clearing.timeline.today))
    clearing.changed()


def _bear_alone(clearing: ClearingState, member: str) -> Cents:
    """Each client pays its own loss, and then the defaulter's fund shares pay. Returns the rest.

    G12: all the covers of one default have one result, in whatever order they are made.
    """
    before, loss = waterfall.pool_losses(clearing, member, _use_fund_share)
    if loss < 0:
        left = recovery.repay(clearing, member, ADVANCE, -loss)
        # The defaulter gets back what it paid itself, and no more.
        profit = min(left, max(-(before + loss), 0))
        memo = f"recovery for {member}"
        own = clearing.fund.required.get(member, 0) - accounting.size_of_share(clearing, member)
        to_share = max(min(left - profit, own), 0)
        clearing.ledger.move(ADVANCE, ledger.fund_share(member), clearing.currency, to_share, memo)
        clearing.ledger.move(
            ADVANCE, ledger.cash(member), clearing.currency, left - profit - to_share, memo
        )
        _take_profit(clearing, member, profit)
        return 0
    earlier_profit = min(loss, max(-before, 0))
    _take_profit(clearing, member, -earlier_profit)
    loss -= earlier_profit
    for account in waterfall.own_accounts(clearing, member):
        loss -= _use_fund_share(clearing, account, loss, member)
    return loss


def _take_profit(clearing: ClearingState, member: str, amount: Cents) -> None:
    memo = f"profit from {member}'s default"
    clearing.ledger.move(ADVANCE, ledger.INCOME, clearing.currency, amount, memo)
    accounting.period(clearing).income += amount


def _use_fund_share(clearing: ClearingState, account: str, needed: Cents, defaulter: str) -> Cents:
    if needed and account in clearing.fund.required and accounting.size_of_share(clearing, account):
        # G14: the fund share must be topped up to what it held, with any income and costs.
        clearing.fund.required[account] = dues.promised(clearing, account)
    return waterfall.use_fund_share(clearing, account, needed, defaulter)


def _draw(clearing: ClearingState, members: list[str], needed: Cents, defaulter: str) -> Cents:
    """G3: draw on the bank line. All members repay it equally, with its fee and interest."""
    rules, day = clearing.setup.fund, top_up_day(clearing)
    drawn = min(needed, rules.bank_line * len(members) - accounting.borrowed(clearing))
    if drawn <= 0:
        return 0
    clearing.ledger.move(
        OUTSIDE, ADVANCE, clearing.currency, drawn, f"drawing for {defaulter}'s loss"
    )
    days = (day - clearing.timeline.today).days
    cost = rules.bank_fee + divide_half_up(drawn * rules.bank_interest * days, _YEAR)
    for name, part in pro_rata(drawn + cost, dict.fromkeys(members, 1)).items():
        dues.announce(clearing, Due(name, Purpose.DRAWING, part, day, defaulter))
        _give_claim(clearing, name, part, defaulter)
    return drawn


def _give_claim(clearing: ClearingState, account: str, amount: Cents, defaulter: str) -> None:
    """G14: whoever paid for a defaulter has a claim on it, the defaulter's clients too."""
    if amount and account != defaulter:
        owed = clearing.defaults.members[defaulter].owed_to_shares
        owed[account] = owed.get(account, 0) + amount


def charge_interest(clearing: ClearingState) -> None:
    """G12: simple interest on what others have paid for the defaulter."""
    today = clearing.timeline.today
    for member, interest in list(clearing.fund.interest.items()):
        default = clearing.defaults.members.get(member)
        if default is None or not (
            debt := default.uncovered + sum(default.owed_to_shares.values())
        ):
            del clearing.fund.interest[member]
            continue
        charged = divide_half_up(interest.accrued, _YEAR)
        interest.accrued += debt * clearing.setup.fund.debt_interest * (today - interest.until).days
        interest.until = today
        default.charges += divide_half_up(interest.accrued, _YEAR) - charged
        clearing.changed()


def call_guarantees(clearing: ClearingState, member: str) -> Cents:
    """G14: turn a defaulter's guarantees and cash collateral into cash, as far as its debt goes."""
    cash, currency = ledger.cash(member), clearing.currency
    needed = wanted = max(clearing.defaults.members[member].debt - clearing.cash_of(member), 0)
    pledged = map(ledger.collateral, waterfall.own_accounts(clearing, member))
    places = [(place, asset) for place in pledged for asset in (currency, GUARANTEE)]
    for place, asset in (*places, (ledger.fund_share(member), GUARANTEE)):
        amount = min(needed, clearing.ledger.balance(place, asset))
        clearing.ledger.move(place, OUTSIDE, asset, amount, "security called")
        clearing.ledger.move(OUTSIDE, cash, currency, amount, "security called")
        needed -= amount
    return wanted - needed


def leave(clearing: ClearingState, member: str) -> None:
    """G15: return the fund share and guarantee. The caller has checked that nothing is owed."""
    for name in (account.name for account in clearing.structure.accounts_of(member)):
        accounting.pay_out(clearing, name, ledger.cash(member), "share returned")
        clearing.fund.required.pop(name, None)
    clearing.tell(member, f"{member} has left the fund", regulator=True)
