"""`emporion verify`: replay everything, and compare it with all that was recorded."""

from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from sqlite_utils import Database

from exchange.core import Exchange
from gateway.errors import Failure
from gateway.store import codec, schema
from gateway.store.batch import Batch
from gateway.store.records import Records, damaged, reading
from gateway.store.replay import replay
from gateway.store.tables import TABLES, Changes
from gateway.store.writer import Writer


class Verified(NamedTuple):
    batches: int
    orders: int
    trades: int


def verify(folder: Path) -> Verified:
    with reading(folder) as records:
        if (fault := records.database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise damaged(records.path, fault)
        rebuilt = Database("", execute_plugins=False)  # a temporary file, gone when closed
        try:
            schema.upgrade(rebuilt, 0)
            _rebuild(records, rebuilt)
            for table in TABLES:
                _compare_table(records, rebuilt, table)
            return Verified(records.last_batch(), rebuilt["orders"].count, rebuilt["trades"].count)
        finally:
            rebuilt.close()


def _rebuild(records: Records, rebuilt: Database) -> None:
    snapshot_batch, snapshot = records.snapshot()
    exchange, writer = Exchange(), Writer(rebuilt)
    for batch, events in replay(exchange, records, after=0):
        changes = Changes()
        changes.catch_up(events)
        writer.write(Batch(batch), changes.tables(exchange.venue))
        if batch == snapshot_batch and codec.encode(snapshot) != codec.encode(
            exchange.venue.state()
        ):
            raise Failure(f"{records.path}: the snapshot after batch {batch} differs from replay")


def _compare_table(records: Records, rebuilt: Database, table: str) -> None:
    query = f"SELECT * FROM {table} ORDER BY {', '.join(rebuilt.table(table).pks)}"
    for kept, replayed in zip_longest(records.database.execute(query), rebuilt.execute(query)):
        if kept != replayed:
            raise Failure(
                f"{records.path}: the {table} table differs from replay.\n"
                f"  recorded: {kept}\n  replayed: {replayed}"
            )
