"""Commands that change a market's hours and calendar."""

from exchange.operator.table import CommandTable
from exchange.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable()
