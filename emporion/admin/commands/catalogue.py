"""The one table of operator commands: the exchange's, and the gateway's own."""

from emporion.admin.caller import Caller
from emporion.admin.commands import clearing, faults, members, sessions, trades
from exchange.admin import catalogue
from exchange.admin.clearing import catalogue as house
from exchange.admin.table import CommandTable, Declared, help_text, look_up
from gateway.session.settings import Role

OWN = CommandTable(
    members.COMMANDS, sessions.COMMANDS, trades.COMMANDS, clearing.COMMANDS, faults.COMMANDS
)


@OWN.command("help [COMMAND]", "List the commands, or explain one", query=True)
def _help(caller: Caller, command: str | None = None) -> str:
    offered = offered_to(caller.role)
    return help_text([look_up(command, offered)] if command else offered.values())


DECLARED = catalogue.DECLARED | OWN.declared
_FOR_CLEARING = house.COMMANDS.declared | clearing.COMMANDS.declared | {"help": DECLARED["help"]}


def offered_to(role: Role) -> dict[str, Declared]:
    return {Role.OPERATOR: DECLARED, Role.CLEARING: _FOR_CLEARING}.get(role, {})
