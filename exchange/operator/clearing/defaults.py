"""Commands that handle a default."""

from exchange.operator.clearing.caller import Caller
from exchange.operator.table import CommandTable

COMMANDS: CommandTable[Caller] = CommandTable()
