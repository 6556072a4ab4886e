"""The table of bilateral instructions, which is written whole."""

from collections.abc import Iterator
from typing import Final

from emporion.store.batch import Row
from exchange.base.units import show_money, show_price
from exchange.clearing.state import ClearingState

CREATE_INSTRUCTIONS: Final = """
    CREATE TABLE instructions (
        instruction_id INTEGER PRIMARY KEY, operator TEXT, counterparty TEXT, direction TEXT,
        payment TEXT, reason TEXT, amount TEXT, trade_date TEXT, settlement_date TEXT, symbol TEXT,
        quantity INTEGER, place TEXT, securities_account TEXT, held INTEGER, matching_code TEXT,
        trade_place TEXT, reference TEXT, price TEXT, comment TEXT, status TEXT,
        matched_with INTEGER, cancel_asked INTEGER, note TEXT
    );
"""


def instruction_rows(clearing: ClearingState) -> Iterator[Row]:
    for each in clearing.instructions.by_id.values():
        yield (
            *(
                each.id,
                each.participant,
                each.counterparty,
                each.direction,
                each.payment,
                each.reason,
            ),
            *(show_money(each.amount), each.trade_date, each.settles, each.symbol, each.quantity),
            *(each.place, each.account, each.held, each.code, each.trade_place, each.reference),
            None if each.price is None else show_price(each.price),
            *(each.comment, each.status, each.match or None, each.cancel_asked, each.note),
        )
