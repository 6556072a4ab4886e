"""The command table, as the console's command line needs it."""

from typing import Final

from emporion.admin.commands.catalogue import DECLARED
from exchange.admin.help import by_group

# The console asks before it runs these: they stop trading or access, or cannot be undone.
DESTRUCTIVE: Final = frozenset(
    """
    close halt interrupt advance dividend split call-off delist suspend stop-listing
    suspend-product delist-product final-price accept-resignation measure urgent-measure kill ban
    cut-off cancel-all cancel purge approve-cancel cancel-trade correct-trade correct-account
    decline-deal decline-cancel remove-maker password reset-sequence reload close-account
    port-account resign suspend-clearing settle day-end buy-in sell-out compensate close-out
    waterfall insolvent return-assets sanction fine fund-leave cut-position fault-cancel
    """.split()  # noqa: SIM905
)


def listing() -> list[dict[str, object]]:
    return [
        {
            "name": each.name,
            "usage": each.usage,
            "help": each.help,
            "group": group.word,
            "heading": group.value,
            "query": each.query,
            "destructive": each.name in DESTRUCTIVE,
        }
        for group, commands in by_group(DECLARED.values()).items()
        for each in commands
    ]
