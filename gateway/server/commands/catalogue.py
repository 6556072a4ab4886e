"""The one table of operator commands: the exchange's, and the gateway's own."""

from exchange.operator import catalogue
from exchange.operator.table import CommandTable, help_text, look_up
from gateway.server.commands import clearing, faults, members, sessions, trades
from gateway.server.controls import Controls

OWN = CommandTable(
    members.COMMANDS, sessions.COMMANDS, trades.COMMANDS, clearing.COMMANDS, faults.COMMANDS
)


@OWN.command("help [COMMAND]", "List the commands, or explain one", query=True)
def _help(venue: Controls, command: str | None = None) -> str:
    return help_text([look_up(command, DECLARED)] if command else DECLARED.values())


DECLARED = catalogue.DECLARED | OWN.declared
