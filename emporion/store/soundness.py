"""What is checked whenever a store is opened. None of it takes longer as the history grows."""

import sqlite3
from pathlib import Path
from zlib import crc32

from emporion.errors import Failure
from emporion.store import mark, schema


def damaged(path: Path, cause: object) -> Failure:
    return Failure(f"{path}: the store is damaged and was left as it is: {cause}")


def check_files(path: Path) -> None:
    """Before SQLite sees them: it would take an empty file for a new store, and delete its log."""
    used = _size(path.with_name(f"{path.name}-wal")) or mark.read_mark(path.parent)
    if used and not _size(path):
        raise damaged(path, "it is empty or missing, but the files beside it show that it was used")


def check_contents(connection: sqlite3.Connection, path: Path, marked: int) -> None:
    """`marked` must have been read before the connection's view began."""
    _check_tables(connection, path)
    query = connection.execute
    edition = query("SELECT coalesce(max(edition), 0) FROM editions").fetchone()[0]
    if edition > schema.EDITION:
        raise Failure(
            f"{path}: a newer release wrote this store (edition {edition} of the rules); "
            f"this one has edition {schema.EDITION}"
        )
    after = 0
    for after, crc, state in query("SELECT * FROM snapshots ORDER BY batch"):
        check_snapshot(path, after, crc, state)
    last = query("SELECT coalesce(max(batch), 0) FROM journal").fetchone()[0]
    # AUTOINCREMENT remembers the highest number written, even when its row is gone.
    written = query("SELECT seq FROM sqlite_sequence WHERE name = 'journal'").fetchone()
    if (end := max(after, written[0] if written else 0)) > last:
        raise damaged(path, f"the journal ends before batch {end}")
    if marked > last:
        raise damaged(
            path,
            f"batch {marked} was committed, but the journal ends at {last}. Put back "
            f"{path.name}-wal, or restore a backup. To go on without the later batches, delete "
            f"{path.with_name(mark.FILE_NAME)}",
        )
    tail = query(
        "SELECT batch, json_valid(CAST(commands AS TEXT)) AND json_valid(CAST(events AS TEXT))"
        " FROM journal WHERE batch > ? ORDER BY batch",
        (after,),
    )
    for expected, (batch, readable) in enumerate(tail, after + 1):
        if batch != expected:
            raise damaged(path, f"batch {expected} is missing from the journal")
        if not readable:
            raise damaged(path, f"batch {batch} cannot be read")


def check_snapshot(path: Path, batch: int, crc: int, state: object) -> None:
    if not isinstance(state, bytes) or crc32(state) != crc:
        raise damaged(path, f"the snapshot after batch {batch} fails its checksum")


def _check_tables(connection: sqlite3.Connection, path: Path) -> None:
    """Check each table's columns, and read its first and last rows, as commits append there."""
    for name, (columns, keys) in schema.layout().items():
        if schema.columns_of(connection, name) != columns:
            raise damaged(path, f"the {name} table is missing or has other columns")
        for way in ("ASC", "DESC"):
            order = ", ".join(f"{key} {way}" for key in keys)
            connection.execute(f"SELECT 1 FROM {name} ORDER BY {order} LIMIT 1").fetchall()
    for way in ("ASC", "DESC"):
        connection.execute(
            "SELECT last FROM traffic WHERE direction = 'out'"
            f" ORDER BY session {way}, epoch {way}, last {way} LIMIT 1"
        ).fetchall()


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except (FileNotFoundError, NotADirectoryError):
        return 0
