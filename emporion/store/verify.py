"""`emporion verify`: replay everything, and compare it with all that was recorded."""

from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from sqlite_utils import Database

from emporion.errors import Failure
from emporion.store import codec, schema
from emporion.store.batch import Batch
from emporion.store.records import Records, reading
from emporion.store.replay import recover, replay
from emporion.store.soundness import damaged
from emporion.store.tables.changes import TABLES, Changes
from emporion.store.traffic import check_traffic
from emporion.store.writer import Writer, encode_batch
from exchange.core import Exchange
from exchange.model.orders import OPEN


class Verified(NamedTuple):
    batches: int
    orders: int
    trades: int


def verify(folder: Path) -> Verified:
    with reading(folder) as records:
        check_pages(records)
        rebuilt = Database("", execute_plugins=False)  # a temporary file, gone when closed
        try:
            schema.upgrade(rebuilt, 0)
            after, state = records.baseline()
            _check_history(records, after)
            if records.is_of_earlier_edition():
                recover(records)
            _rebuild(records, rebuilt, Exchange(state), after)
            for table in TABLES:
                (_compare_new_rows if after else _compare_table)(records, rebuilt, table)
        finally:
            rebuilt.close()
        kept = records.database
        return Verified(records.last_batch(), kept["orders"].count, kept["trades"].count)


def check_pages(records: Records) -> None:
    """Reads the whole file, and every stored FIX message."""
    if (fault := records.database.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise damaged(records.path, fault)
    check_traffic(records)


def _check_history(records: Records, through: int) -> None:
    """Earlier rules made these batches, so they can be read but not replayed."""
    for expected, entry in zip(range(1, through + 1), records.entries(0), strict=False):
        if entry.batch != expected:
            raise damaged(records.path, f"batch {expected} is missing from the journal")
        codec.decode_commands(entry.commands)
        codec.decode_events(entry.events)


def _rebuild(records: Records, rebuilt: Database, exchange: Exchange, after: int) -> None:
    snapshot_batch, snapshot = records.snapshot()
    writer = Writer(rebuilt)
    if exchange.configured:
        exchange.venue.house.state.forget_changes()
    for batch, events in replay(exchange, records, after):
        venue, changes = exchange.venue, Changes()
        changes.take(events)
        writer.write(encode_batch(Batch(batch), changes.tables(venue.house.state)))
        if batch == snapshot_batch and codec.encode(snapshot) != codec.encode(venue.snapshot()):
            raise Failure(f"{records.path}: the snapshot after batch {batch} differs from replay")


def _compare_new_rows(records: Records, rebuilt: Database, table: str) -> None:
    """A replay from a baseline gives only the rows that have changed since."""
    columns = _compared(rebuilt, table)
    same = " AND ".join(f"{column} IS ?" for column in columns)
    for row in rebuilt.execute(f"SELECT {', '.join(columns)} FROM {table}"):
        if not records.database.execute(f"SELECT 1 FROM {table} WHERE {same}", row).fetchone():
            raise Failure(
                f"{records.path}: the {table} table differs from replay.\n  replayed: {row}"
            )


def _compare_table(records: Records, rebuilt: Database, table: str) -> None:
    columns, keys = ", ".join(_compared(rebuilt, table)), ", ".join(rebuilt.table(table).pks)
    query = f"SELECT {columns} FROM {table} ORDER BY {keys}"
    for kept, replayed in zip_longest(records.database.execute(query), rebuilt.execute(query)):
        if kept != replayed:
            raise Failure(
                f"{records.path}: the {table} table differs from replay.\n"
                f"  recorded: {kept}\n  replayed: {replayed}"
            )


def _compared(rebuilt: Database, table: str) -> list[str]:
    """A store may hold a record of an open order. Nothing reads it, and replay writes none."""
    columns = schema.columns_of(rebuilt.conn, table)
    if table == "orders":
        columns[columns.index("record")] = f"(CASE WHEN status != '{OPEN}' THEN record END)"
    return columns
