"""Commands that set and show credit limits."""

from collections.abc import Mapping

from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents, show_money
from exchange.clearing.risk import limits
from exchange.refdata.edits import with_settings
from exchange.refdata.members import FROM_CLEARING, read_limit
from exchange.trading.risk.credit import show_risk
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.MEMBERS)


def _show_limit(limit: Cents | None) -> str:
    return "unlimited" if limit is None else show_money(limit)


def check_limit(venue: Venue, member: str, amount: Cents | None) -> None:
    line = venue.matcher.credit_line(member)
    if not any(each.rules.uncovered_inactive for each in venue.setup.instruments.values()):
        line.check_cut(amount)  # under D40 any cut is allowed, and orders are made inactive


def check_limits(venue: Venue, amounts: Mapping[str, Cents]) -> None:
    for line, amount in amounts.items():
        check_limit(venue, line, amount)


def limits_from_clearing(venue: Venue, member: str) -> dict[str, Cents]:
    """The limit of each credit line of the account, if this member's line shared that limit."""
    clearing, structure = venue.house.state, venue.setup.structure
    account = structure.account_of(structure.lines[member].sub_account).name
    lines = list(dict.fromkeys([*limits.lines_by_account(clearing).get(account, []), member]))
    return limits.divide(clearing, limits.account_limit(clearing, account), lines)


def _read_amount(word: str) -> Cents | str | None:
    return FROM_CLEARING if word.lower() == FROM_CLEARING else read_limit(word)


@COMMANDS.command(
    "limit MEMBER AMOUNT",
    "Set a member's credit limit; AMOUNT may also be the word unlimited or clearing",
    amount=_read_amount,
)
def limit(venue: Venue, member: str, amount: Cents | str | None) -> str:
    if member not in venue.setup.members:
        raise Refusal(Reason.UNKNOWN_MEMBER, f"there is no member {member}")
    if isinstance(amount, str):
        check_limits(venue, amounts := limits_from_clearing(venue, member))
        written, shown = amount, f"{show_money(amounts[member])}, from clearing"
    else:
        check_limit(venue, member, amount)
        written = shown = _show_limit(amount)
    venue.adopt_limits(with_settings(venue.document, "members", member, {"credit_limit": written}))
    return f"the limit of {member} is {shown}"


@COMMANDS.command("credit MEMBER", "Show a member's limit and the risk that uses it", query=True)
def credit(venue: Venue, member: str) -> str:
    line = venue.matcher.credit_line(member)
    return (
        f"limit {_show_limit(line.limit)}, used {show_risk(line.risk)} "
        f"(trades {show_risk(line.trade_risk)}, orders {show_risk(line.open_risk)})"
    )
