"""The journal in a local SQLite file."""

import os
import sqlite3
from pathlib import Path
from typing import Final

from sqlite_utils import Database

from gateway.errors import Failure
from gateway.store import schema
from gateway.store.batch import Batch, TableChanges
from gateway.store.records import Records
from gateway.store.writer import Writer

_PRAGMAS: Final = (
    "journal_mode = WAL",
    "fullfsync = ON",  # macOS syncs only if asked
    "recursive_triggers = OFF",
    "temp_store = MEMORY",
)


class SqliteJournal:
    def __init__(self, folder: Path, *, sync: bool) -> None:
        self._path = path = folder / schema.FILE_NAME
        try:
            os.close(os.open(path, os.O_CREAT, 0o600))
            self._connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
            database = Database(self._connection, execute_plugins=False)
            found = schema.format_of(database, path)
            for pragma in (*_PRAGMAS, f"synchronous = {'FULL' if sync else 'OFF'}"):
                self._connection.execute(f"PRAGMA {pragma}")
            schema.upgrade(database, found)
            self._writer = Writer(database)
            # Its own connection, so that a look-up never waits for a commit.
            self._reader = sqlite3.connect(path, isolation_level=None)
        except (OSError, sqlite3.Error) as error:
            raise Failure(f"{path}: cannot open the store: {error}") from None
        self.records = Records(Database(self._reader, execute_plugins=False), path)

    def commit(self, batch: Batch, tables: TableChanges) -> None:
        try:
            self._writer.write(batch, tables)
        except sqlite3.Error as error:
            raise Failure(
                f"{self._path}: the commit failed ({error}), so the venue has stopped. Nothing in "
                "that commit was acknowledged. Mend the cause and start it again."
            ) from None

    def close(self) -> None:
        self._reader.close()
        self._connection.close()
