"""Commands that set official prices."""

from exchange.operator.table import CommandTable
from exchange.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable()
