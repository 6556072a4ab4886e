"""Clearing commands about one trade, which they first find in the store."""

from exchange.operator.table import CommandTable
from gateway.server.controls import Controls

COMMANDS: CommandTable[Controls] = CommandTable()
