"""A market whose members hold only what a test gives them, and the moments of its first batch."""

from datetime import datetime

from exchange.base.units import to_time
from exchange.model.commands import Tick
from tests.support.clearing import real_market

# Thursday's trades settle on Tuesday 9 March.
FAILED, OPENING, DEADLINE = "03-09 16:00", "03-10 09:30", "03-10 12:00"
MANUAL = "clearing.auto_cover = false\n"


def depository(settings="", *paid_in, **rules):
    """AAA is at 10.00. Each of `paid_in` is such as "M2 400 AAA"."""
    market = real_market(f'instruments.AAA.reference_price = "10.00"\n{settings}', **rules)
    for each in paid_in:
        market.ask(f"pay-in {each}")
    return market


def until(market, moment):
    local = datetime.fromisoformat(f"2027-{moment}")
    return market.apply(Tick(to_time(local.replace(tzinfo=market.venue.setup.venue.timezone))))


def members(*names):
    return "".join(f'members.{name}.credit_limit = "unlimited"\n' for name in names)
