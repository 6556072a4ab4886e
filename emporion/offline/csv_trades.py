"""Trades from a table, one to a row."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Final

from emporion.files.line_count import LineCount
from emporion.files.securities import Security, plain_number
from emporion.files.table import Columns, Habits, Row, read_table
from emporion.offline.currencies import read_currency
from emporion.offline.reported import (
    TABLE,
    Faults,
    Firm,
    News,
    Origin,
    Reported,
    Terms,
    order_number,
    plausible,
)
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
    "settlement_date": ("settle date", "value date"),
    "value": (),
    "currency": ("ccy", "cur", "curr", "currency code", "price currency", "trade currency"),
    "isin": (),
    "suffix": (),
    "maturity": ("expiry", "expiry date", "maturity date", "contract month"),
    "strike": ("strike price",),
    "put_call": ("call put", "put or call"),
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
_SIGNS: Final = {"€": "EUR", "£": "GBP", "$": ""}  # in the heading of the prices
_SHORTENED: Final = re.compile(r"\d[.,]\d+E\+\d\d")
_RIGHTS: Final = {"c": "C", "call": "C", "p": "P", "put": "P"}
_ORIGIN: Final = Origin(TABLE)


def read_csv_trades(
    path: Path, habits: Habits, calendar: Calendar, faults: Faults
) -> tuple[list[Reported], LineCount]:
    table, trades = read_table(path, COLUMNS, _REQUIRED, habits), []
    if table.ignored:
        table.count.notes.append(f"these columns were not used: {', '.join(table.ignored)}")
    heading = table.heading("price")
    currency = next((code for sign, code in _SIGNS.items() if sign in heading), None)
    if currency == "" and "currency" not in table.places:
        raise table.fault(f"{heading}: add a currency column, to say which dollar it is")
    for row in table:
        with faults.caught():
            trades.append(_trade(row, calendar, currency or ""))
    return trades, table.count


def _trade(row: Row, calendar: Calendar, currency: str) -> Reported:
    stated = _day(row, "trade_date")
    time = _time(row, stated, calendar)
    if (quantity := row.whole("quantity")) <= 0:
        raise row.fault("quantity", f"{quantity} is not above zero")
    price = _scaled(row, "price", values.signed_price)
    if _SHORTENED.fullmatch(trade_id := row.text("trade_id")):
        raise row.fault("trade_id", f"a spreadsheet has shortened {trade_id}; store ids as text")
    security = _security(row)
    return Reported(
        *(row.table.count, row.line, _ORIGIN, trade_id, News.TRADE, time, security),
        Terms(security.symbol, price, quantity, stated or calendar.trade_date(time)),
        _firm(row, "buyer", "buy"),
        _firm(row, "seller", "sell"),
        _scaled(row, "value", values.money) if row.get("value") else None,
        row.read("currency", read_currency) if row.get("currency") else currency,
        _day(row, "settlement_date"),
        bool(row.get("negotiated")) and row.choice("negotiated", _FLAGS),
    )


def _security(row: Row) -> Security:
    maturity = row.get("maturity") and row.read("maturity", lambda text: _maturity(text, row))
    return Security(
        row.text("symbol"),
        row.get("suffix") and row.text("suffix"),
        maturity[:6],
        row.get("put_call") and row.choice("put_call", _RIGHTS),
        row.get("strike") and plain_number(f"{row.decimal('strike'):f}"),
        row.get("isin") and row.text("isin").upper(),
        maturity if maturity[6:] else "",
    )


def _maturity(text: str, row: Row) -> str:
    """A month or a day, as FIX writes it."""
    if month := re.fullmatch(r"(\d{4})-?(0[1-9]|1[0-2])", text):
        return month[1] + month[2]
    return f"{row.day('maturity'):%Y%m%d}"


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
