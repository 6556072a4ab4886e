"""Whole copies of the SQLite store in the object store, so that old batches can be trimmed.

The exchange's own snapshot would not do: a new machine also needs the stored messages, the used
ids and the tables.
"""

import gzip
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final, NamedTuple

from nats.js import api, errors

from emporion.errors import Failure
from emporion.store import mark, schema
from emporion.store.batch import PlaceInStream
from emporion.store.jetstream.cluster import Cluster
from emporion.store.records import reading

_SCRATCH: Final = ".snapshot-in-transit-"
_CHUNK: Final = 128 * 2**10
_KEPT: Final = 2  # the stream is kept from the older one on, for a follower that lags


class Image(NamedTuple):
    sequence: int  # in the stream
    batch: int
    size: int

    @property
    def name(self) -> str:
        return f"{self.sequence}-{self.batch}"


async def images(cluster: Cluster) -> list[Image]:
    """Oldest first."""
    try:
        found = await cluster.persistently(
            lambda: cluster.objects.list(ignore_deletes=True), "waiting to list the snapshots"
        )
    except errors.NotFoundError:
        return []
    named = ((each.name.partition("-"), each.size or 0) for each in found)
    return sorted(Image(int(sequence), int(batch), size) for (sequence, _, batch), size in named)


def upload(cluster: Cluster, folder: Path, adopted: PlaceInStream | None = None) -> Image:
    """Copy a running or stopped store, then drop what no server can need any more."""
    with _scratch(folder) as (copy, packed):
        with reading(folder) as records, closing(sqlite3.connect(copy)) as target:
            place = adopted or records.place_in_stream()
            if not (place and place.is_of(cluster.identity, records.last_batch())):
                raise Failure(f"{folder}: this is not a copy of {cluster.url}")
            records.database.conn.backup(target)
            with target:
                stamp(target, place)
        with copy.open("rb") as plain, gzip.open(packed, "wb", compresslevel=1) as out:
            shutil.copyfileobj(plain, out)
        image = Image(place.sequence, place.batch, packed.stat().st_size)
        with packed.open("rb") as data:
            chunks = api.ObjectMetaOptions(max_chunk_size=min(cluster.largest_message, _CHUNK))
            meta = api.ObjectMeta(name=image.name, options=chunks)
            cluster.call(cluster.objects.put(image.name, data, meta))
    stored = cluster.call(images(cluster))
    for old in stored[:-_KEPT]:
        cluster.call(cluster.objects.delete(old.name))
    if len(stored) >= _KEPT:
        cluster.call(cluster.js.purge_stream(cluster.stream, seq=stored[-_KEPT].sequence + 1))
    return image


def download(cluster: Cluster, image: Image, folder: Path) -> None:
    """Replace the folder's store, which must be closed, once the whole image has come."""
    with _scratch(folder) as (copy, packed):
        with packed.open("wb") as out:
            cluster.call(cluster.objects.get(image.name, out))
        copy.touch(mode=0o600)
        with gzip.open(packed) as data, copy.open("wb") as plain:
            shutil.copyfileobj(data, plain)
            plain.flush()
            os.fsync(plain.fileno())
        for suffix in ("-wal", "-shm"):
            (folder / f"{schema.FILE_NAME}{suffix}").unlink(missing_ok=True)
        (folder / mark.FILE_NAME).unlink(missing_ok=True)
        copy.replace(folder / schema.FILE_NAME)


def stamp(store: sqlite3.Connection, place: PlaceInStream) -> None:
    store.execute("REPLACE INTO stream VALUES (?, ?, ?, ?)", place)


def clear_scratch(folder: Path) -> None:
    """What a server that was killed has left."""
    for each in folder.glob(f"{_SCRATCH}*"):
        shutil.rmtree(each, ignore_errors=True)


@contextmanager
def _scratch(folder: Path) -> Iterator[tuple[Path, Path]]:
    """Beside the store, since the system's temporary folder may be small or shared."""
    try:
        with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=folder) as scratch:
            yield Path(scratch, schema.FILE_NAME), Path(scratch, "packed")
    except (OSError, sqlite3.Error) as error:
        raise Failure(f"{folder}: cannot copy a snapshot: {error}") from None
