"""Commands that announce dividends and splits."""

from exchange.operator.table import CommandTable
from exchange.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable()
