"""Every operator command that the exchange itself carries out."""

from exchange.operator import credit, day, queries
from exchange.operator.table import CommandTable

COMMANDS = CommandTable(day.COMMANDS, credit.COMMANDS, queries.COMMANDS)
