"""Commands on holdings of futures and options."""

from exchange.admin.clearing.caller import Caller
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.clearing.derivatives import holdings

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.DERIVATIVES)


@COMMANDS.command("holdings [ACCOUNT]", "Show open futures and options; short is -", query=True)
def show_holdings(caller: Caller, name: str | None = None) -> str:
    accounts = {account.name for account in caller.accounts(name)}
    lines = sorted(
        " ".join(filter(None, (*each.holder[1:], each.symbol, f"{each.quantity:+}")))
        for each in holdings.every(caller.clearing)
        if each.quantity and (each.holder.account in accounts or not (name or caller.member))
    )
    return "\n".join(lines) or "none"
