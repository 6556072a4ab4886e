"""The tables of exercise, physical delivery and the position reports (D73, D93-D98)."""

from collections.abc import Callable, Iterable, Iterator
from typing import Final

from msgspec.structs import astuple

from emporion.store.batch import Row, Rows, TableChanges
from exchange.clearing.derivatives.exercise_state import DailyLine, Delivery, Exercised, WeeklyLine
from exchange.clearing.state import ClearingState

OPTION_SCHEMA: Final = """
    CREATE TABLE declarations (
        symbol TEXT, holder TEXT, member TEXT, intent TEXT, quantity INTEGER,
        PRIMARY KEY (symbol, holder, member, intent)
    ) WITHOUT ROWID;
    CREATE TABLE exercises (
        day TEXT, symbol TEXT, member TEXT, holder TEXT, outcome TEXT, quantity INTEGER,
        PRIMARY KEY (day, symbol, member, holder, outcome)
    ) WITHOUT ROWID;
    CREATE TABLE deliveries (
        day TEXT, symbol TEXT, member TEXT, holder TEXT, profile TEXT, delivery TEXT, side TEXT,
        megawatts INTEGER, megawatt_hours TEXT, PRIMARY KEY (day, symbol, member, holder)
    ) WITHOUT ROWID;
    CREATE TABLE daily_positions (
        day TEXT, symbol TEXT, member TEXT, holder TEXT, product TEXT, category TEXT,
        hedging INTEGER, other INTEGER, megawatt_hours TEXT,
        PRIMARY KEY (day, symbol, member, holder)
    ) WITHOUT ROWID;
    CREATE TABLE weekly_positions (
        day TEXT, product TEXT, category TEXT, purpose TEXT, long INTEGER, short INTEGER,
        long_change INTEGER, short_change INTEGER, long_percent TEXT, short_percent TEXT,
        holders INTEGER, PRIMARY KEY (day, product, category, purpose)
    ) WITHOUT ROWID;
"""
_HISTORY: Final = {
    Exercised: "exercises",
    Delivery: "deliveries",
    DailyLine: "daily_positions",
    WeeklyLine: "weekly_positions",
}
OPTION_HISTORY: Final = tuple(_HISTORY.values())


def _declarations(clearing: ClearingState) -> Iterator[Row]:
    return map(astuple, clearing.exercise.declarations)


# These are written whole. The history tables only grow, through `take_option_history`.
OPTION_TABLES: Final[dict[str, Callable[[ClearingState], Iterable[Row]]]] = {
    "declarations": _declarations
}


def take_option_history(clearing: ClearingState) -> TableChanges:
    """What has been recorded since the last call."""
    rows: dict[str, list[Row]] = {name: [] for name in OPTION_HISTORY}
    for record in clearing.exercise.unstored:
        if isinstance(record, Delivery | DailyLine):  # their energy may pass SQLite's 64 bits
            row = (*record[:-1], str(record.megawatt_hours))
        else:
            row = tuple(record)
        rows[_HISTORY[type(record)]].append(row)
    clearing.exercise.unstored.clear()
    return {name: Rows(put) for name, put in rows.items()}
