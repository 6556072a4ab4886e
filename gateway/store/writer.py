"""Writes a whole batch with one SQL statement.

Python's sqlite3 takes the interpreter lock between calls, so a commit made of many calls would
crawl beside the trading thread, and slow it too. Here the rows travel as JSON into a temporary
view, whose trigger deals them out to their tables. It all runs, and syncs, outside the lock.
"""

from typing import Final
from zlib import crc32

from sqlite_utils import Database

from gateway.store import codec, schema
from gateway.store.batch import Batch, Rows, TableChanges

_BY_HAND: Final = ("journal", "snapshots", "editions", "traffic", "sqlite_sequence")
_FIXED: Final = """
    INSERT INTO journal VALUES (new.number, new.commands, new.events);
    INSERT INTO traffic SELECT {traffic},
        substr(new.frames, json_extract(value, '$[5]'), json_extract(value, '$[6]'))
        FROM json_each(new.traffic);
    DELETE FROM snapshots WHERE new.snapshot IS NOT NULL;
    INSERT INTO snapshots SELECT new.number, new.crc, new.snapshot WHERE new.snapshot IS NOT NULL;
"""
_FIXED_COLUMNS: Final = ("number", "commands", "events", "traffic", "frames", "crc", "snapshot")


def _items(count: int) -> str:
    return ", ".join(f"json_extract(value, '$[{index}]')" for index in range(count))


class Writer:
    def __init__(self, database: Database) -> None:
        self._execute = database.conn.execute
        self._slots: dict[str, int] = {}  # where each table's three values start
        columns, steps = list(_FIXED_COLUMNS), [_FIXED.format(traffic=_items(5))]
        for table in database.tables:
            if (name := table.name) in schema.layout() and name not in _BY_HAND:
                self._slots[name] = len(columns)
                columns += (f"put_{name}", f"drop_{name}", f"clear_{name}")
                key = [c.name for c in sorted(table.columns, key=lambda c: c.is_pk) if c.is_pk]
                steps += (
                    f"DELETE FROM {name} WHERE new.clear_{name};",
                    f"DELETE FROM {name} WHERE new.drop_{name} NOT NULL AND ({', '.join(key)})"
                    f" IN (SELECT {_items(len(key))} FROM json_each(new.drop_{name}));",
                    f"REPLACE INTO {name} SELECT {_items(len(table.columns))}"
                    f" FROM json_each(new.put_{name}) WHERE new.put_{name} NOT NULL;",
                )
        self._width = len(columns)
        self._insert = f"INSERT INTO batch VALUES ({', '.join('?' * self._width)})"
        self._execute(f"CREATE TEMP VIEW batch AS SELECT {', '.join(f'0 AS {c}' for c in columns)}")
        self._execute(
            f"CREATE TEMP TRIGGER deal INSTEAD OF INSERT ON batch BEGIN {' '.join(steps)} END"
        )

    def write(self, batch: Batch, tables: TableChanges) -> None:
        spans, start = [], 1
        for row in batch.traffic:
            spans.append((*row[:-1], start, len(row.frames)))
            start += len(row.frames)
        values: list[object] = [
            batch.number,
            codec.encode(batch.commands),
            codec.encode(batch.events),
            _json(spans),
            b"".join([row.frames for row in batch.traffic]),
            batch.snapshot and crc32(batch.snapshot),
            batch.snapshot,
        ]
        values += [None] * (self._width - len(values))
        values[self._slots["sessions"]] = _json(batch.sessions)
        values[self._slots["client_ids"]] = _json(batch.client_ids)
        own = {
            name: Rows([r for r in rows.values() if r], [(k,) for k, r in rows.items() if not r])
            for name, rows in batch.rows.items()
        }
        for name, (put, drop, clear) in (tables | own).items():
            slot = self._slots[name]
            values[slot : slot + 3] = _json(put), _json(drop), clear
        self._execute(self._insert, values)


def _json(rows: object) -> str | None:
    return codec.encode(rows).decode() if rows else None
