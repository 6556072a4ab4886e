"""Market makers' daily records (D79). Each row comes from one event."""

from typing import Final

from emporion.store.batch import Row
from exchange.base.units import SECOND, show_money, show_price, show_scaled
from exchange.model.events import MakerMeasured

MAKER_SCHEMA: Final = """
    CREATE TABLE makers (
        day TEXT, member TEXT, symbol TEXT, obliged_seconds INTEGER, compliant_seconds INTEGER,
        presence TEXT, average_spread TEXT, average_size TEXT, requests INTEGER, answered INTEGER,
        breach INTEGER, PRIMARY KEY (day, member, symbol)
    );
"""


def maker_row(event: MakerMeasured) -> Row:
    day = event.figures
    presence, spread, size = day.presence, day.average_spread, day.average_size
    return (
        *(event.day, event.member, event.symbol, day.obliged // SECOND, day.compliant // SECOND),
        None if presence is None else show_scaled(presence // 100, 2, at_least=2),  # in percent
        None if spread is None else show_price(spread),
        None if size is None else show_money(size),
        *(day.requests, day.answered, event.breach),
    )
