"""Every operator command that the exchange itself carries out."""

from exchange.operator import (
    credit,
    day,
    deals,
    entitlements,
    hours,
    news,
    protection,
    queries,
    reference,
)
from exchange.operator.table import CommandTable

COMMANDS = CommandTable(
    day.COMMANDS,
    hours.COMMANDS,
    entitlements.COMMANDS,
    deals.COMMANDS,
    credit.COMMANDS,
    reference.COMMANDS,
    protection.COMMANDS,
    news.COMMANDS,
    queries.COMMANDS,
)
