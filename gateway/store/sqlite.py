"""The journal in a local SQLite file."""

import os
import sqlite3
from pathlib import Path
from zlib import crc32

from msgspec.structs import astuple
from sqlite_utils import Database

from gateway.errors import Failure
from gateway.store import codec, schema
from gateway.store.batch import Batch, Rows
from gateway.store.records import Records


class SqliteJournal:
    def __init__(self, folder: Path, *, sync: bool) -> None:
        self._path = path = folder / schema.FILE_NAME
        try:
            os.close(os.open(path, os.O_CREAT, 0o600))
            self._connection = sqlite3.connect(path, isolation_level=None)
            database = Database(self._connection, execute_plugins=False)
            found = schema.format_of(database, path)
            self._connection.execute("PRAGMA journal_mode = WAL")
            self._connection.execute(f"PRAGMA synchronous = {'FULL' if sync else 'OFF'}")
            self._connection.execute("PRAGMA fullfsync = ON")  # macOS syncs only if asked
            schema.upgrade(database, found)
        except (OSError, sqlite3.Error) as error:
            raise Failure(f"{path}: cannot open the store: {error}") from None
        self.records = Records(database, path)

    def commit(self, batch: Batch, rows: Rows) -> None:
        connection = self._connection
        try:
            connection.execute("BEGIN IMMEDIATE")
            self._write(batch)
            for statement, values in rows.statements():
                connection.executemany(statement, values)
            connection.execute("COMMIT")
        except sqlite3.Error as error:
            raise Failure(
                f"{self._path}: the commit failed ({error}), so the venue has stopped. Nothing in "
                "that commit was acknowledged. Mend the cause and start it again."
            ) from None

    def close(self) -> None:
        self._connection.close()

    def _write(self, batch: Batch) -> None:
        one, many = self._connection.execute, self._connection.executemany
        entry = (batch.number, codec.encode(batch.commands), codec.encode(batch.events))
        one("INSERT INTO journal VALUES (?, ?, ?)", entry)
        many("REPLACE INTO sessions VALUES (?, ?, ?, ?, ?, ?)", map(astuple, batch.sessions))
        many("INSERT INTO traffic VALUES (?, ?, ?, ?, ?, ?)", batch.traffic)
        many(
            "REPLACE INTO client_ids VALUES (?, ?, ?, ?, ?)",
            [(s, c, day.isoformat(), order, int(no)) for s, c, day, order, no in batch.client_ids],
        )
        if batch.snapshot is not None:
            one("DELETE FROM snapshots")
            snapshot = (batch.number, crc32(batch.snapshot), batch.snapshot)
            one("INSERT INTO snapshots VALUES (?, ?, ?)", snapshot)
