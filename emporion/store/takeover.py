"""Taking over a store that an earlier edition of the rules wrote."""

from zlib import crc32

from sqlite_utils import Database

from emporion.store import codec, schema
from emporion.store.records import Records
from emporion.store.replay import recover
from emporion.store.tables.clearing import rewritten_tables
from emporion.store.writer import Writer, encode_tables


def begin_edition(records: Records, database: Database) -> None:
    """Keep for good the state from which these rules take over, for `verify` to start from.

    That state also becomes the latest snapshot, so the old journal is never replayed again. The
    tables that are worked out from it, such as margin, are written again under these rules.
    """
    if not records.is_of_earlier_edition():
        database.execute("INSERT OR IGNORE INTO editions (edition) VALUES (?)", (schema.EDITION,))
        return
    venue, batch = recover(records)[0].venue, records.last_batch()
    state = codec.encode(venue.snapshot())
    with database.conn:
        database.execute("BEGIN IMMEDIATE")
        database.execute("DELETE FROM snapshots")
        database.execute("INSERT INTO snapshots VALUES (?, ?, ?)", (batch, crc32(state), state))
        database.execute("INSERT INTO editions SELECT ?, * FROM snapshots", (schema.EDITION,))
        Writer(database).write(encode_tables(rewritten_tables(venue.house.state)))
