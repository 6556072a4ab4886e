"""Every clearing command. Each one checks what the calling member may touch."""

from exchange.admin.clearing import (
    accounts,
    collateral,
    defaults,
    fund,
    futures,
    instructions,
    margin,
    options,
    preparing,
    settlement,
)
from exchange.admin.table import CommandTable

COMMANDS = CommandTable(
    *(
        module.COMMANDS
        for module in (
            margin,
            collateral,
            accounts,
            preparing,
            settlement,
            instructions,
            defaults,
            fund,
            futures,
            options,
        )
    )
)
