"""Commands that set and show credit limits."""

from exchange.operator.table import CommandTable
from exchange.refusal import Reason, Refusal
from exchange.risk.credit import show_risk
from exchange.setup import values
from exchange.setup.edits import with_settings
from exchange.units import Cents, show_money
from exchange.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable()


def _show_limit(limit: Cents | None) -> str:
    return "unlimited" if limit is None else show_money(limit)


def check_limit(venue: Venue, member: str, amount: Cents | None) -> None:
    line = venue.floor.credit_line(member)
    if not any(each.rules.uncovered_inactive for each in venue.setup.instruments.values()):
        line.check_cut(amount)  # under D40 a cut goes through, and orders give way


@COMMANDS.command(
    "limit MEMBER AMOUNT",
    "Set a member's credit limit to an amount, or to unlimited",
    amount=values.or_word("unlimited", values.money),
)
def limit(venue: Venue, member: str, amount: Cents | None) -> str:
    if member not in venue.setup.members:
        raise Refusal(Reason.UNKNOWN_MEMBER, f"there is no member {member}")
    check_limit(venue, member, amount)
    shown = _show_limit(amount)
    venue.adopt_limits(with_settings(venue.document, "members", member, {"credit_limit": shown}))
    return f"the limit of {member} is {shown}"


@COMMANDS.command("credit MEMBER", "Show a member's limit and the risk that uses it", query=True)
def credit(venue: Venue, member: str) -> str:
    line = venue.floor.credit_line(member)
    return (
        f"limit {_show_limit(line.limit)}, used {show_risk(line.risk)} "
        f"(trades {show_risk(line.trade_risk)}, orders {show_risk(line.open_risk)})"
    )
