"""The one table of operator commands: the exchange's, and the server's own."""

from emporion.admin.caller import Caller
from emporion.admin.commands import clearing, faults, members, sessions, trades
from exchange.admin import catalogue
from exchange.admin.clearing import catalogue as house
from exchange.admin.groups import Group
from exchange.admin.help import help_text
from exchange.admin.table import CommandTable, Declared
from gateway.session.settings import Role

OWN = CommandTable(
    members.COMMANDS, sessions.COMMANDS, trades.COMMANDS, clearing.COMMANDS, faults.COMMANDS
)


@OWN.command(
    "help [COMMAND]",
    "List all commands or one group of them, or explain one command",
    group=Group.GENERAL,
    query=True,
)
def _help(caller: Caller, topic: str | None = None) -> str:
    return help_text(offered_to(caller.role), topic)


DECLARED = catalogue.DECLARED | OWN.declared
_FOR_CLEARING = house.COMMANDS.declared | clearing.COMMANDS.declared | {"help": DECLARED["help"]}


def offered_to(role: Role) -> dict[str, Declared]:
    return {Role.OPERATOR: DECLARED, Role.CLEARING: _FOR_CLEARING}.get(role, {})
