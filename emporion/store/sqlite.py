"""The journal in a local SQLite file."""

import os
import sqlite3
from functools import partial
from pathlib import Path
from typing import Final

from sqlite_utils import Database

from emporion.errors import Failure
from emporion.store import schema
from emporion.store.batch import Batch, Commit, TableChanges
from emporion.store.mark import Mark
from emporion.store.records import Records
from emporion.store.soundness import check_files
from emporion.store.takeover import begin_edition
from emporion.store.writer import Values, Writer, encode_batch

_LOCK_SECONDS: Final = 20  # how long a commit waits for another program that is writing
_PRAGMAS: Final = (
    "journal_mode = WAL",
    "fullfsync = ON",  # macOS syncs only if asked
    "recursive_triggers = OFF",
    "temp_store = MEMORY",
)
_ADVICE: Final = {
    "SQLITE_FULL": "Make room on the disk",
    "SQLITE_IOERR": "Check that the disk works and has room",
    "SQLITE_BUSY": "End the other program that is writing to the store",
    "SQLITE_CORRUPT": "Restore a backup",
}
_OTHERWISE: Final = "Mend the cause"


class SqliteJournal:
    def __init__(self, folder: Path, *, sync: bool) -> None:
        self._path = path = folder / schema.FILE_NAME
        try:
            check_files(path)
            os.close(os.open(path, os.O_CREAT, 0o600))
            self._connection = sqlite3.connect(
                path, _LOCK_SECONDS, isolation_level=None, check_same_thread=False
            )
            database = Database(self._connection, execute_plugins=False)
            found = schema.format_of(database, path)
            for pragma in (*_PRAGMAS, f"synchronous = {'FULL' if sync else 'OFF'}"):
                self._connection.execute(f"PRAGMA {pragma}")
            schema.upgrade(database, found)
            begin_edition(Records(database, path), database)
            self._writer = Writer(database)
            # Its own connection, so that a look-up never waits for a commit.
            self._reader = sqlite3.connect(path, isolation_level=None)
            self.records = Records(Database(self._reader, execute_plugins=False), path)
            self._mark = Mark(folder, self.records.last_batch())
        except (OSError, sqlite3.Error) as error:
            raise Failure(f"{path}: cannot open the store: {error}") from None

    def prepare(self, batch: Batch, tables: TableChanges) -> Commit:
        return partial(self.write, encode_batch(batch, tables))

    def commit(self, batch: Batch, tables: TableChanges) -> None:
        self.prepare(batch, tables)()

    def write(self, values: Values) -> None:
        try:
            self._writer.write(values)
        except sqlite3.Error as error:
            name = getattr(error, "sqlite_errorname", "")
            advice = next((a for kind, a in _ADVICE.items() if name.startswith(kind)), _OTHERWISE)
            raise Failure(
                f"{self._path}: the commit failed ({error}), so the venue has stopped. Nothing in "
                f"that commit was acknowledged. {advice}, and start it again."
            ) from None
        self._mark.set(values["number"])

    def close(self) -> None:
        self._mark.close()
        self._reader.close()
        self._connection.close()
