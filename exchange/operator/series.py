"""Commands on products and their series."""

from exchange.operator.table import CommandTable
from exchange.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable()
