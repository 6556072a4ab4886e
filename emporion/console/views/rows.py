"""A query's rows, by column name."""

from emporion.store.records import Records


def rows_of(records: Records, query: str, *values: object) -> list[dict[str, object]]:
    cursor = records.database.conn.execute(query, values)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor]
