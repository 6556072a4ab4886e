"""Commands on accounts, allocations of limits and corrections."""

from exchange.operator.clearing.caller import Caller
from exchange.operator.table import CommandTable

COMMANDS: CommandTable[Caller] = CommandTable()
