"""Commands on the fund."""

from exchange.admin.clearing.caller import Caller
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import show_money
from exchange.clearing.default import declaration
from exchange.clearing.derivatives.holdings import is_involved
from exchange.clearing.fund import accounting, dues, guarantee, upkeep
from exchange.clearing.fund.state import Due, Purpose
from exchange.clearing.pro_rata import pro_rata
from exchange.clearing.risk import limits
from exchange.refdata.clearing import Model

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.CLEARING_FUND)


def _check_model(caller: Caller, model: Model) -> None:
    caller.check_house()
    if caller.clearing.rules.model is not model:
        raise Refusal(Reason.INVALID, f"this needs the {model} model of clearing")


@COMMANDS.command("fund [ACCOUNT]", "Show the fund's shares, and the payments due", query=True)
def fund(caller: Caller, name: str | None = None) -> str:
    clearing = caller.clearing
    size = f", size {show_money(clearing.fund.size.total)}" if clearing.fund.size else ""
    lines = [f"fund {show_money(sum(accounting.fund_shares(clearing).values()))}{size}"]
    for each in (account.name for account in caller.accounts(name)):
        lodged = accounting.guarantee_of(clearing, each)
        facts = [
            f"share {show_money(accounting.size_of_share(clearing, each))}"
            + f" ({show_money(lodged)} as a guarantee)" * bool(lodged),
            f"required {show_money(clearing.fund.required.get(each, 0))}",
            *(
                f"{due.purpose} {show_money(due.amount)} on {due.day}"
                for due in clearing.fund.dues
                if due.account == each
            ),
        ]
        lines.append(f"{each}: {', '.join(facts)}")
    return "\n".join(lines)


@COMMANDS.command("fund-size", "Work out the fund's size and each share now")
def fund_size(caller: Caller) -> str:
    """C54: recalculate the fund outside its regular period."""
    _check_model(caller, Model.MARGIN)
    upkeep.recalculate(caller.clearing, upkeep.recent_samples(caller.clearing))
    return fund(caller)


@COMMANDS.command(
    "fund-call AMOUNT [DAYS]",
    "Call an extra contribution, by required share, due in three business days or in DAYS",
    days=values.whole(0, 250),
)
def fund_call(caller: Caller, text: str, days: int = 3) -> str:
    """C54: the house may call extra contributions at any time."""
    caller.check_house()
    clearing = caller.clearing
    amount = caller.amount(text, clearing.currency)
    weights = {name: clearing.fund.required[name] for name in dues.contributors(clearing)}
    if not any(weights.values()):
        raise Refusal(Reason.INVALID, "no account has a share to go by")
    day = clearing.setup.settlement_calendar.after(clearing.timeline.today, days)
    for name, part in pro_rata(amount, weights).items():
        clearing.fund.required[name] += part
        dues.announce(clearing, Due(name, Purpose.TOP_UP, part, day))
    return fund(caller)


@COMMANDS.command("fund-pay MEMBER", "Pay what a member owes the fund now, from its cash")
def fund_pay(caller: Caller, member: str) -> str:
    dues.pay(caller.clearing, early=caller.clearing_member(member))
    limits.refresh(caller.clearing)
    declaration.review(caller.clearing)
    return fund(caller, member)


@COMMANDS.command(
    "fund-guarantee ACCOUNT AMOUNT", "Record a new bank guarantee that tops up a share"
)
def fund_guarantee(caller: Caller, name: str, text: str) -> str:
    """G14: a used fund share is topped up with cash or with a new guarantee."""
    _check_model(caller, Model.NET_VALUE)
    clearing, account = caller.clearing, caller.account(name)
    amount = caller.amount(text, clearing.currency)
    if amount > (most := dues.payable_by_guarantee(clearing, account.name)):
        facts = f"{name} has top-ups of only {show_money(most)} that a guarantee can pay"
        raise Refusal(Reason.QUANTITY, facts)
    dues.pay_by_guarantee(clearing, account.name, amount)
    declaration.review(clearing)
    return fund(caller, name)


@COMMANDS.command("fund-income AMOUNT", "Spread the fund's income over the shares")
def fund_income(caller: Caller, text: str) -> str:
    return _spread(caller, text, 1)


@COMMANDS.command("fund-cost AMOUNT", "Spread a running cost of the fund over the shares")
def fund_cost(caller: Caller, text: str) -> str:
    return _spread(caller, text, -1)


def _spread(caller: Caller, text: str, sign: int) -> str:
    caller.check_house()
    clearing = caller.clearing
    amount = sign * caller.amount(text, clearing.currency)
    if not (held := sum(accounting.fund_shares(clearing).values())) or held + amount < 0:
        raise Refusal(Reason.QUANTITY, f"the shares hold only {show_money(held)}")
    accounting.spread(clearing, amount)
    limits.refresh(clearing)
    return fund(caller)


@COMMANDS.command(
    "fund-recover MEMBER", "Set a defaulter's guarantees and cash collateral against its debt"
)
def fund_recover(caller: Caller, member: str) -> str:
    _check_model(caller, Model.NET_VALUE)
    if caller.clearing_member(member) not in caller.clearing.defaults.members:
        raise Refusal(Reason.INVALID, f"{member} is not in default")
    raised = guarantee.call_guarantees(caller.clearing, member)
    upkeep.after_loss(caller.clearing)
    declaration.review(caller.clearing)
    return f"{show_money(raised)} is raised from {member}"


@COMMANDS.command("fund-leave MEMBER", "Return the share and guarantee of a member that leaves")
def fund_leave(caller: Caller, member: str) -> str:
    """G15: a leaving member with no debts gets back its fund share and guarantee."""
    _check_model(caller, Model.NET_VALUE)
    clearing, matcher = caller.clearing, caller.venue.matcher
    own = [each.name for each in clearing.structure.accounts_of(caller.clearing_member(member))]
    clears = [name for name, each in clearing.setup.members.items() if each.clearer == member]
    obstacles = {
        "has left already": member not in clearing.fund.required,
        "is in default": member in clearing.defaults.members,
        "owes the fund a payment": any(due.account in own for due in clearing.fund.dues),
        "is liable for a default whose loss is not yet known": dues.awaits_loss(clearing, member),
        "has open positions": any(each.member == member for each in clearing.positions)
        or is_involved(clearing, member),
        "clears live orders": any(matcher.orders_of[name] for name in clears),
        "clears for a fixed credit limit; set it to 0 first": any(
            clearing.setup.members[name].credit_limit != 0 for name in clears
        ),
    }
    if why := next((text for text, applies in obstacles.items() if applies), ""):
        raise Refusal(Reason.NOT_PERMITTED, f"{member} {why}")
    guarantee.leave(clearing, member)
    limits.refresh(clearing)
    return fund(caller, member)
