"""Trades from a table, one to a row."""

from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Final

from emporion.files.table import Columns, Habits, Row, read_table
from emporion.offline.reported import Faults, Firm, News, Reported, Terms, order_number, plausible
from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.units import Time, to_time

COLUMNS: Final[Columns] = {
    "trade_id": ("id", "trade", "trade no"),
    "time": ("timestamp", "trade time"),
    "symbol": ("instrument", "security", "ticker"),
    "price": (),
    "quantity": ("qty", "volume"),
    "buyer": (),
    "seller": (),
    "trade_date": ("date",),
    "settlement_date": (),
    "value": (),
    "currency": (),
    "negotiated": (),
    **{
        f"{side}_{detail}": ()
        for side in ("buy", "sell")
        for detail in ("clearer", "account", "order_id")
    },
}
_REQUIRED: Final = ("trade_id", "time", "symbol", "price", "quantity", "buyer", "seller")
_FLAGS: Final = dict.fromkeys(("1", "true", "yes", "y"), True) | dict.fromkeys(
    ("0", "false", "no", "n"), False
)


def read_csv_trades(
    path: Path, habits: Habits, calendar: Calendar, faults: Faults, notes: list[str]
) -> Iterator[Reported]:
    table = read_table(path, COLUMNS, _REQUIRED, habits)
    if table.ignored:
        notes.append(f"{path}: these columns were not used: {', '.join(table.ignored)}")
    for row in table:
        with faults.caught():
            yield _trade(row, calendar)


def _trade(row: Row, calendar: Calendar) -> Reported:
    stated = _day(row, "trade_date")
    time = _time(row, stated, calendar)
    if (quantity := row.whole("quantity")) <= 0:
        raise row.fault("quantity", f"{quantity} is not above zero")
    price = _scaled(row, "price", values.signed_price)
    return Reported(
        f"{row.table.path}:{row.line}",
        row.text("trade_id"),
        News.TRADE,
        time,
        Terms(
            row.read("symbol", values.name), price, quantity, stated or calendar.trade_date(time)
        ),
        _firm(row, "buyer", "buy"),
        _firm(row, "seller", "sell"),
        _scaled(row, "value", values.money) if row.get("value") else None,
        row.read("currency", values.currency) if row.get("currency") else "",
        _day(row, "settlement_date"),
        bool(row.get("negotiated")) and row.choice("negotiated", _FLAGS),
    )


def _scaled(row: Row, column: str, reader: Callable[[str], int]) -> int:
    number = row.decimal(column)
    return row.read(column, lambda _: reader(f"{number:f}"))


def _day(row: Row, column: str) -> date | None:
    return row.read(column, lambda _: plausible(row.day(column))) if row.get(column) else None


def _time(row: Row, day: date | None, calendar: Calendar) -> Time:
    """With no Z or offset, it is the venue's local time."""
    try:
        moment = datetime.fromisoformat(row.get("time"))
    except ValueError:
        moment = row.moment("time", day or date.min)
        moment = moment.replace(tzinfo=UTC if row.get("time").endswith("Z") else None)
    if moment.date() == date.min:
        raise row.fault("time", "it has no date; write one before it, or add a trade_date column")
    row.read("time", lambda _: plausible(moment))
    return to_time(moment if moment.tzinfo else moment.replace(tzinfo=calendar.zone))


def _firm(row: Row, column: str, side: str) -> Firm:
    clearer, account, order = (f"{side}_{each}" for each in ("clearer", "account", "order_id"))
    return Firm(
        row.read(column, values.name),
        row.get(clearer) and row.read(clearer, values.name),
        row.get(account) and row.text(account),
        order_number(row.get(order)),
        row.get(order) and row.text(order),
    )
