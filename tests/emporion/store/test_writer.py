from contextlib import closing

from emporion.store.batch import Batch, Rows
from emporion.store.sqlite import SqliteJournal

WIDTHS = {"members": 1, "holders": 2, "session_settings": 2, "withheld": 4}
WIDTHS |= {"audit": 6, "limits": 6, "defaults": 9}


def test_every_mix_of_tables_is_written_even_when_there_are_more_mixes_than_views(tmp_path):
    """Batch n has a row for each table whose bit is set in n: 128 mixes, and each comes twice."""
    with closing(SqliteJournal(tmp_path, sync=False)) as journal:
        for number in range(1, 257):
            tables = {
                name: Rows([(str(number),) * width])
                for bit, (name, width) in enumerate(WIDTHS.items())
                if number >> bit & 1
            }
            journal.commit(Batch(number), tables)

        assert journal.records.last_batch() == 256
        assert {journal.records.database[name].count for name in WIDTHS} == {128}
