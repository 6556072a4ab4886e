"""The one table of operator commands: the exchange's, and the gateway's own."""

from exchange.operator import catalogue
from exchange.operator.clearing import catalogue as house
from exchange.operator.table import CommandTable, Declared, help_text, look_up
from gateway.server.commands import clearing, faults, members, sessions, trades
from gateway.server.controls import Controls
from gateway.venue.sessions import Role

OWN = CommandTable(
    members.COMMANDS, sessions.COMMANDS, trades.COMMANDS, clearing.COMMANDS, faults.COMMANDS
)


@OWN.command("help [COMMAND]", "List the commands, or explain one", query=True)
def _help(venue: Controls, command: str | None = None) -> str:
    offered = offered_to(venue.role)
    return help_text([look_up(command, offered)] if command else offered.values())


DECLARED = catalogue.DECLARED | OWN.declared
_FOR_CLEARING = house.COMMANDS.declared | clearing.COMMANDS.declared | {"help": DECLARED["help"]}


def offered_to(role: Role) -> dict[str, Declared]:
    return DECLARED if role is Role.OPERATOR else _FOR_CLEARING
