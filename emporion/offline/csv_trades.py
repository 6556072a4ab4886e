"""Trades from a table, one to a row."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Final

from emporion.files import cells
from emporion.files.line_count import LineCount
from emporion.files.securities import DETAIL_COLUMNS, NO_DETAIL, Security, plain_number
from emporion.files.table import Columns, Habits, Row, read_table
from emporion.offline.currencies import (
    DOLLAR,
    currency_in_heading,
    currency_of_sign,
    main_unit,
    read_currency,
)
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
    **DETAIL_COLUMNS,
    "negotiated": (),
    "status": ("state", "trade status"),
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
_VOID: Final = re.compile(r"cancell?ed|cxl|bust(ed)?|void(ed)?|rejected|deleted|reversed", re.I)
_SHORTENED: Final = re.compile(r"\d[.,]\d+E\+\d\d")
_RIGHTS: Final = {"c": "C", "call": "C", "p": "P", "put": "P"}
_WHICH_DOLLAR: Final = "add a currency column, to say which dollar it is"
_ORIGIN: Final = Origin(TABLE)


def read_csv_trades(
    path: Path, habits: Habits, calendar: Calendar, faults: Faults
) -> tuple[list[Reported], LineCount]:
    table, trades = read_table(path, COLUMNS, _REQUIRED, habits, with_unit="price"), []
    if table.ignored:
        table.count.notes.append(f"these columns were not used: {', '.join(table.ignored)}")
    heading = table.heading("price")
    try:
        currency = currency_in_heading(heading, table.title)
    except ValueError as error:
        raise table.fault(f"{heading}: {error}") from None
    if currency == DOLLAR and "currency" not in table.places:
        raise table.fault(f"{heading}: {_WHICH_DOLLAR}")
    for row in table:
        with faults.caught():
            if _VOID.fullmatch(status := row.get("status")):
                table.count.skip(row.line, f"its status is {status.lower()}")
            else:
                trades.append(_trade(row, calendar, currency))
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
        _currency(row, currency),
        _day(row, "settlement_date"),
        bool(row.get("negotiated")) and row.choice("negotiated", _FLAGS),
    )


def _currency(row: Row, above: str) -> str:
    """The row's own. A column that says GBP does not undo a heading that says GBp."""
    if row.get("currency"):
        own = row.read("currency", read_currency)
        return above if own == main_unit(above) else own
    shown = above if above not in ("", DOLLAR) else ""
    if not shown and (sign := row.shown_in("price")):
        shown = row.read("price", lambda _: currency_of_sign(sign))
    if shown == DOLLAR:
        raise row.fault("price", _WHICH_DOLLAR)
    return shown


def _security(row: Row) -> Security:
    def given(column: str) -> str:
        return "" if row.get(column).lower() in NO_DETAIL else row.get(column)

    maturity = given("maturity") and row.read("maturity", lambda text: _maturity(text, row))
    return Security(
        row.text("symbol"),
        given("suffix") and row.text("suffix"),
        maturity[:6],
        given("put_call") and row.choice("put_call", _RIGHTS),
        given("strike") and plain_number(f"{row.decimal('strike'):f}"),
        given("isin") and row.text("isin").upper(),
        maturity if maturity[6:] else "",
    )


def _maturity(text: str, row: Row) -> str:
    """A month or a day, as FIX writes it."""
    if month := re.fullmatch(r"(\d{4})-?(0[1-9]|1[0-2])", text):
        return month[1] + month[2]
    if named := re.fullmatch(r"([^\W\d]{3,})[-\s.']*(?:20)?(\d\d)", text):  # Jun 2027, or JUN27
        with suppress(ValueError):
            return f"{cells.day(f'1 {named[1]} 20{named[2]}'):%Y%m}"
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
