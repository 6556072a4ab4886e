"""`emporion backup`: one moment of a venue, running or not, as a data folder of its own."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from emporion.errors import BadInput, Failure
from emporion.store import schema
from emporion.store.records import reading
from emporion.store.replay import recover
from emporion.store.verify import check_pages


def backup(folder: Path, target: Path) -> int:
    """Returns the last batch in the copy. A copy that fails leaves nothing behind."""
    with reading(folder) as records:
        try:
            target.mkdir(mode=0o700, parents=True)
        except FileExistsError:
            raise Failure(f"{target} exists already, and was left as it is") from None
        except OSError as error:
            raise BadInput(f"{target}: {error.strerror}") from None
        try:
            check_pages(records)
            recover(records)
            _copy(records.original, target)
        except BaseException:
            shutil.rmtree(target, ignore_errors=True)
            raise
        return records.last_batch()


def _copy(source: sqlite3.Connection, target: Path) -> None:
    """Under another name until it is whole, so that a killed backup cannot pass for a store."""
    partial = target / "partial"
    try:
        partial.touch(mode=0o600)
        with closing(sqlite3.connect(partial)) as copy:
            source.backup(copy)
        _sync(partial)
        partial.rename(target / schema.FILE_NAME)
        _sync(target)
        _sync(target.parent)
    except (OSError, sqlite3.Error) as error:
        raise Failure(f"{target}: the backup failed, and was removed: {error}") from None


def _sync(path: Path) -> None:
    file = os.open(path, os.O_RDONLY)
    try:
        os.fsync(file)
    finally:
        os.close(file)
