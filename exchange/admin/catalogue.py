"""Every operator command that the exchange itself carries out."""

from collections.abc import Sequence

from exchange.admin import (
    credit,
    day,
    day_ahead,
    deals,
    entitlements,
    hours,
    makers,
    measures,
    news,
    prices,
    protection,
    queries,
    reference,
    series,
)
from exchange.admin.clearing import catalogue as clearing
from exchange.admin.clearing.caller import Caller
from exchange.admin.table import CommandTable
from exchange.base.refusal import Reason, Refusal
from exchange.venue.venue import Venue

_MARKET = CommandTable(
    day.COMMANDS,
    hours.COMMANDS,
    deals.COMMANDS,
    reference.COMMANDS,
    entitlements.COMMANDS,
    credit.COMMANDS,
    measures.COMMANDS,
    series.COMMANDS,
    prices.COMMANDS,
    day_ahead.COMMANDS,
    makers.COMMANDS,
    protection.COMMANDS,
    queries.COMMANDS,
    news.COMMANDS,
)
DECLARED = _MARKET.declared | clearing.COMMANDS.declared


def run(venue: Venue, words: Sequence[str], member: str) -> str:
    """With `member`, the sender is a clearing member, which may give only clearing commands."""
    if words and words[0].lower() in clearing.COMMANDS.declared:
        return clearing.COMMANDS.run(Caller(venue, member), words)
    if member:
        raise Refusal(Reason.NOT_PERMITTED, "a clearing member may give only clearing commands")
    return _MARKET.run(venue, words)
