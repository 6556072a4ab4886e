"""An instrument's latest trades, newest first."""

from collections.abc import Mapping
from pathlib import Path
from typing import Final

from emporion.console.views.rows import rows_of
from emporion.store.records import reading

_MOST: Final = 300
_SEARCHED: Final = 20_000  # of the venue's latest trades, since no index leads from a symbol
_QUERY: Final = """
    SELECT trade_id, time, trade_date, price, quantity, buyer, seller, negotiated FROM trades
    WHERE trade_id > (SELECT max(trade_id) FROM trades) - ? AND symbol = ?
    ORDER BY trade_id DESC LIMIT ?
"""


def trades(folder: Path, params: Mapping[str, str]) -> list[dict[str, object]]:
    with reading(folder) as records:
        return rows_of(records, _QUERY, _SEARCHED, params.get("symbol", ""), _MOST)
