"""The reports, each a query over the store's tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Final, NamedTuple

from emporion.errors import BadInput
from emporion.reports.clearing import CLEARING_REPORTS
from emporion.reports.report import Report
from exchange.base.settings import suggestion

if TYPE_CHECKING:
    from emporion.store.records import Records


class Result(NamedTuple):
    columns: list[str]
    rows: Iterator[tuple[object, ...]]


_TRADED: Final = ":member IN (buyer, seller)"

REPORTS: Final = {
    "trades": Report(
        "Every trade that stands, as last corrected",
        "trades",
        "trade_id",
        "trade_id, time, symbol, price, quantity, buyer, seller, value, trade_date,"
        " settlement_date, buy_order_id, sell_order_id, negotiated",
        member=_TRADED,
        day="trade_date",
    ),
    "cancelled-trades": Report(
        "Every trade that was cancelled, when and why",
        "cancelled_trades",
        "trade_id",
        member=_TRADED,
        day="trade_date",
    ),
    "orders": Report(
        "Every accepted order, as it stands",
        "orders",
        "order_id",
        "order_id, time, member, client_id, symbol, side, price, quantity, filled, status",
        member="member = :member",
        day="time",
    ),
    "closes": Report("Closing prices", "closes", "day, symbol", "day, symbol, price", day="day"),
    "bulletin": Report(
        "The daily price bulletin, with negotiated trades (deals) apart",
        "closes",
        "day, symbol",
        "day, symbol, reference, open, high, low, last, price AS close, change, trades,"
        " volume, value, deals, deal_volume, deal_value, mwh, deal_mwh, open_interest, method",
        day="day",
    ),
    "ratios": Report(
        "Order-to-trade ratios",
        "ratios",
        "day, member, product",
        member="member = :member",
        day="day",
    ),
    "makers": Report(
        "How each market maker kept its duties, by series and day",
        "makers",
        "day, member, symbol",
        member="member = :member",
        day="day",
    ),
    "audit": Report(
        "Who gave which command, and what came of it",
        "audit",
        "rowid",
        "time, user, command, outcome, answer",
        day="time",
    ),
    **CLEARING_REPORTS,
}


@contextmanager
def run_report(
    name: str, folder: Path, member: str | None = None, day: date | None = None
) -> Iterator[Result]:
    from emporion.store.records import reading  # slow to import, and `--help` lists the reports

    if (report := REPORTS.get(name.lower())) is None:
        raise BadInput(f"there is no report {name}{suggestion(name, REPORTS)}")
    if member is not None and not report.member:
        raise BadInput(f"--member: the rows of {name} do not belong to members")
    if day and not report.day:
        raise BadInput(f"--date: {name} shows only how things stand now")
    query = report.query(by_member=member is not None, by_day=day is not None)
    with reading(folder) as records:
        if member is not None:
            check_member(records, member)
        cursor = records.database.execute(query, {"member": member, "day": str(day)})
        yield Result([column[0] for column in cursor.description], cursor)


def check_member(records: "Records", member: str) -> None:
    """So that a misspelt name does not look like a member with nothing to report."""
    known = [name for (name,) in records.database.execute("SELECT member FROM members")]
    if member not in known:
        raise BadInput(f"--member: there is no member {member}{suggestion(member, known)}")
