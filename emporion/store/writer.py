"""Writes a whole batch with one SQL statement.

Python's sqlite3 takes the interpreter lock between calls, so a commit made of many calls would
crawl beside the trading thread, and slow it too. Here the rows travel as JSON into a temporary
view, whose trigger deals them out to their tables. It all runs, and syncs, outside the lock.

Even a step with no rows costs time, so each set of steps that is needed gets a view of its own.
"""

from typing import Any, Final, TypeAlias
from zlib import crc32

from sqlite_utils import Database

from emporion.store import codec, schema
from emporion.store.batch import Batch, Rows, TableChanges

Values: TypeAlias = dict[str, Any]  # by the columns of a view

_BY_HAND: Final = ("journal", "snapshots", "editions", "traffic", "sqlite_sequence")
_MOST_VIEWS: Final = 64


def _items(count: int) -> str:
    return ", ".join(f"json_extract(value, '$[{index}]')" for index in range(count))


def _rows_of(column: str) -> str:
    """Without the offset, SQLite merges the queries and encodes each row anew for every item."""
    return f"(SELECT value FROM json_each(new.{column}) LIMIT -1 OFFSET 0)"


# The rows are `DateMove`s. Trade ids rise with the date, so only the last days are searched.
_REDATE: Final = f"""
    UPDATE trades SET settlement_date = settles FROM (
        WITH moves (day, instrument, was, settles, block_trade, with_negotiated)
        AS (SELECT {_items(6)} FROM json_each(new.update_trades) LIMIT -1 OFFSET 0)
        SELECT * FROM moves
    )
    WHERE (trade_date, symbol, settlement_date) = (day, instrument, was)
    AND (block_trade = trade_id OR NOT block_trade AND (with_negotiated OR NOT negotiated))
    AND trade_id > coalesce((
        SELECT trade_id FROM trades WHERE trade_date
        < (SELECT min({_items(1)}) FROM json_each(new.update_trades))
        ORDER BY trade_id DESC LIMIT 1
    ), 0);
"""

# What the trigger does with each column.
_OWN_STEPS: Final = {
    "number": "INSERT INTO journal VALUES (new.number, new.commands, new.events);",
    "traffic": f"INSERT INTO traffic SELECT {_items(5)},"
    " substr(new.frames, json_extract(value, '$[5]'), json_extract(value, '$[6]'))"
    " FROM json_each(new.traffic);",
    "snapshot": "DELETE FROM snapshots;"
    " INSERT INTO snapshots VALUES (new.number, new.crc, new.snapshot);",
    "update_trades": _REDATE,
}
_SERVING: Final = ("commands", "events", "frames", "crc")  # these have no step of their own


class Writer:
    def __init__(self, database: Database) -> None:
        self._execute = database.conn.execute
        self._steps = dict(_OWN_STEPS)
        self._inserts: dict[tuple[str, ...], str] = {}  # by the columns of the view
        for table in database.tables:
            if (name := table.name) in schema.layout() and name not in _BY_HAND:
                key = [c.name for c in sorted(table.columns, key=lambda c: c.is_pk) if c.is_pk]
                self._steps |= {
                    f"clear_{name}": f"DELETE FROM {name};",
                    f"drop_{name}": f"DELETE FROM {name} WHERE ({', '.join(key)})"
                    f" IN (SELECT {_items(len(key))} FROM json_each(new.drop_{name}));",
                    f"put_{name}": f"REPLACE INTO {name} SELECT {_items(len(table.columns))}"
                    f" FROM {_rows_of(f'put_{name}')};",
                }

    def write(self, values: Values) -> None:
        columns = tuple(values)
        self._execute(self._inserts.get(columns) or self._add_view(columns), [*values.values()])

    def _add_view(self, columns: tuple[str, ...]) -> str:
        """Returns the statement that writes to it."""
        if len(self._inserts) == _MOST_VIEWS:
            self._inserts.clear()
        view = f"batch_{len(self._inserts)}"
        steps = " ".join(self._steps[each] for each in columns if each not in _SERVING)
        for statement in (
            f"DROP VIEW IF EXISTS temp.{view}",
            f"CREATE TEMP VIEW {view} AS SELECT {', '.join(f'0 AS {c}' for c in columns)}",
            f"CREATE TEMP TRIGGER deal_{view} INSTEAD OF INSERT ON {view} BEGIN {steps} END",
        ):
            self._execute(statement)
        self._inserts[columns] = f"INSERT INTO {view} VALUES ({', '.join('?' * len(columns))})"
        return self._inserts[columns]


def encode_batch(batch: Batch, tables: TableChanges) -> Values:
    spans, start = [], 1
    for row in batch.traffic:
        spans.append((*row[:-1], start, len(row.frames)))
        start += len(row.frames)
    values: Values = {
        "number": batch.number,
        "commands": batch.commands.json(),
        "events": batch.events.json(),
        "traffic": _json(spans),
        "frames": b"".join([row.frames for row in batch.traffic]),
        "put_sessions": _json(batch.sessions),
        "put_client_ids": _json(batch.cl_ord_ids),
    }
    if batch.snapshot is not None:
        values |= {"snapshot": batch.snapshot, "crc": crc32(batch.snapshot)}
    own = {
        name: Rows([r for r in rows.values() if r], [(k,) for k, r in rows.items() if not r])
        for name, rows in batch.rows.items()
    }
    return values | encode_tables(tables | own)


def encode_tables(tables: TableChanges) -> Values:
    values: Values = {}
    for name, (put, drop, clear, update) in tables.items():
        if clear:
            values[f"clear_{name}"] = True
        if drop:
            values[f"drop_{name}"] = _json(drop)
        if update:
            values[f"update_{name}"] = _json(update)
        if put:
            values[f"put_{name}"] = _json(put)
    return values


def _json(rows: object) -> str | None:
    return codec.encode(rows).decode() if rows else None
