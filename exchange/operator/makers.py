"""Commands on market makers."""

from exchange.operator.table import CommandTable
from exchange.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable()
