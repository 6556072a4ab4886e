"""Commands on margin, its coefficients and the credit limits that it leaves."""

from exchange.admin.clearing.caller import Caller
from exchange.admin.credit import check_limits
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import WHOLE, Rate, show_money
from exchange.clearing.default import declaration
from exchange.clearing.risk import concentration, limits
from exchange.clearing.risk.state import Allocation
from exchange.refdata.accounts import Pair
from exchange.venue.cover import check_division

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.MARGINING)


def show_cover(caller: Caller, account: str) -> str:
    clearing = caller.clearing
    margin = clearing.risk.margins.get(account)
    call = limits.called(clearing, account)
    return (
        f"{account}: cover {show_money(limits.cover(clearing, account))}, "
        f"margin {show_money(margin.total if margin else 0)}, "
        f"limit {show_money(limits.account_limit(clearing, account))}, call {show_money(call)}"
    )


@COMMANDS.command("margin [ACCOUNT]", "Show cover, margin, limit and any call", query=True)
def margin(caller: Caller, name: str | None = None) -> str:
    return "\n".join(show_cover(caller, account.name) for account in caller.accounts(name))


@COMMANDS.command("risk", "Calculate margin now, with today's trades, and make margin calls")
def risk(caller: Caller) -> str:
    """C27: recalculate margin during trading, and call for missing cover."""
    caller.check_house()
    limits.run_intraday(caller.clearing)
    declaration.review(caller.clearing)
    return margin(caller)


@COMMANDS.command(
    "extra-risk MEMBER RATE",
    "Add to one clearing member's specific coefficients, and work out margin now",
    rate=values.percent,
)
def extra_risk(caller: Caller, member: str, rate: Rate) -> str:
    """C21: the house may raise the risk coefficients of one member."""
    caller.check_house()
    caller.clearing.risk.extra_risk[caller.clearing_member(member)] = rate
    return risk(caller)


@COMMANDS.command("watch SYMBOL", "Put a security on the watch list, and work out margin now")
def watch(caller: Caller, symbol: str) -> str:
    caller.check_house()
    prices = caller.clearing.prices
    prices.watched = sorted({*prices.watched, caller.venue.matcher.listing(symbol).symbol})
    return risk(caller)


@COMMANDS.command("unwatch SYMBOL", "Take a security off the watch list, and work out margin now")
def unwatch(caller: Caller, symbol: str) -> str:
    caller.check_house()
    if symbol not in caller.clearing.prices.watched:
        raise Refusal(Reason.INVALID, f"{symbol} is not on the watch list")
    caller.clearing.prices.watched.remove(symbol)
    return risk(caller)


def _read_allocation(word: str) -> Allocation:
    if not word.endswith("%"):
        return Allocation(amount=values.money(word))
    if (part := values.percent(word)) > WHOLE:
        raise ValueError(f"{word} is above 100%")
    return Allocation(part=part)


@COMMANDS.command(
    "give-limit SUB_ACCOUNT MEMBER AMOUNT",
    "Give a trading member an amount or a percentage of the account's limit, or a part of the rest",
    amount=values.or_word("rest", _read_allocation),
)
def give_limit(caller: Caller, sub_account: str, member: str, given: Allocation | None) -> str:
    """C31: a clearing member divides its account's limit among its credit lines."""
    clearing, structure = caller.clearing, caller.clearing.structure
    if sub_account not in structure.sub_accounts:
        raise Refusal(Reason.INVALID, f"there is no sub-account {sub_account}")
    account = caller.account(structure.account_of(sub_account).name).name
    line = {pair: name for name, pair in structure.lines.items()}.get(Pair(sub_account, member))
    if line is None:
        raise Refusal(Reason.UNKNOWN_MEMBER, f"{member} does not trade through {sub_account}")
    if line not in (lines := limits.lines_by_account(clearing).get(account, [])):
        facts = f"{member} has a fixed limit, until an operator gives: limit {member} clearing"
        raise Refusal(Reason.NOT_PERMITTED, facts)
    before = clearing.risk.allocations
    after = {name: each for name, each in {**before, line: given}.items() if each is not None}
    limit = limits.account_limit(clearing, account)
    was, total = (sum(limits.allocated(limit, lines, each).values()) for each in (before, after))
    if total > max(limit, was):  # a reduction is allowed even while above the limit
        facts = f"{show_money(total)} would be given, above the limit {show_money(limit)}"
        raise Refusal(Reason.CREDIT_LIMIT, f"{facts} of {account}")
    check_limits(caller.venue, amounts := limits.allocate(limit, lines, after))
    check_division(caller.venue, amounts)
    clearing.risk.allocations = after
    for name in lines:
        clearing.risk.floors.pop(name, None)
    limits.refresh(clearing)
    return ", ".join(f"{name} {show_money(clearing.risk.limits[name])}" for name in lines)


@COMMANDS.command(
    "concentration [ACCOUNT]", "Show each account's part of this month's open positions", query=True
)
def concentrated(caller: Caller, name: str | None = None) -> str:
    """C34: show each account's percentage of the open value of all accounts."""
    if caller.clearing.rules.concentration_limit is None:
        raise Refusal(Reason.NOT_PERMITTED, "clearing.concentration_limit is not set")
    parts = concentration.parts(caller.clearing)
    return "\n".join(
        f"{account.name}: {concentration.show_part(parts.get(account.name, 0))}"
        for account in caller.accounts(name)
    )
