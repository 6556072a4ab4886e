"""Commands on exercise, physical delivery and position limits."""

from exchange.operator.clearing.caller import Caller
from exchange.operator.table import CommandTable

COMMANDS: CommandTable[Caller] = CommandTable()
