"""The reports, each a query over the store's tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final, NamedTuple

from exchange.setup.reading import suggestion
from gateway.errors import BadInput
from gateway.store.records import reading


class Report(NamedTuple):
    about: str
    query: str


class Result(NamedTuple):
    columns: list[str]
    rows: Iterator[tuple[object, ...]]


REPORTS: Final = {
    "obligations": Report(
        "Everything not yet settled, netted per clearing member; a positive amount is received",
        "SELECT * FROM obligations ORDER BY trade_date, settlement_date, member, asset",
    ),
    "trades": Report(
        "Every trade that stands, as last corrected",
        "SELECT trade_id, time, symbol, price, quantity, buyer, seller, value, trade_date,"
        " settlement_date, buy_order_id, sell_order_id, negotiated FROM trades ORDER BY trade_id",
    ),
    "cancelled-trades": Report(
        "Every trade that was cancelled, when and why",
        "SELECT * FROM cancelled_trades ORDER BY trade_id",
    ),
    "orders": Report(
        "Every accepted order, as it stands",
        "SELECT order_id, time, member, client_id, symbol, side, price, quantity, filled, status"
        " FROM orders ORDER BY order_id",
    ),
    "positions": Report(
        "Unsettled purchases and sales, added up per order",
        "SELECT * FROM positions",
    ),
    "closes": Report("Closing prices", "SELECT day, symbol, price FROM closes ORDER BY 1, 2"),
    "bulletin": Report(
        "The daily price bulletin, with negotiated trades (deals) apart",
        "SELECT day, symbol, reference, open, high, low, last, price AS close, change, trades,"
        " volume, value, deals, deal_volume, deal_value FROM closes ORDER BY day, symbol",
    ),
    "ratios": Report("Order-to-trade ratios", "SELECT * FROM ratios ORDER BY day, member, product"),
    "audit": Report(
        "Who gave which command, and what came of it",
        "SELECT time, user, command, outcome, answer FROM audit ORDER BY rowid",
    ),
}


@contextmanager
def run_report(name: str, folder: Path) -> Iterator[Result]:
    if (report := REPORTS.get(name.lower())) is None:
        raise BadInput(f"there is no report {name}{suggestion(name, REPORTS)}")
    with reading(folder) as records:
        cursor = records.database.execute(report.query)
        yield Result([column[0] for column in cursor.description], cursor)
