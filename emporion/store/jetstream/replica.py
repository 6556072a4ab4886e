"""A local SQLite copy of the journal, and the exchange that it describes, kept up to date."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any, Final

import msgspec
import structlog

from emporion.errors import Failure
from emporion.store import codec
from emporion.store.batch import Batch, PlaceInStream
from emporion.store.jetstream import images
from emporion.store.jetstream.cluster import Cluster
from emporion.store.jetstream.stream import Sealed, Stream, Trimmed
from emporion.store.records import Entry, Records
from emporion.store.replay import recover_folder, replay_entry
from emporion.store.spool import Spool
from emporion.store.sqlite import SqliteJournal
from emporion.store.tables.changes import Changes

log = structlog.get_logger()

_LOOK_SECONDS: Final = 0.2
_Rows = dict[str, list[tuple[Any, tuple[Any, ...] | None]]]


class Replica:
    local: SqliteJournal

    def __init__(self, cluster: Cluster, folder: Path, *, sync: bool) -> None:
        self.cluster = cluster
        self.folder = folder
        self.on_batch: Callable[[Batch], None] = lambda _: None
        self._sync = sync
        images.clear_scratch(folder)
        self._open()

    @property
    def records(self) -> Records:
        return self.local.records

    async def catch_up(self) -> None:
        """Apply all that the stream holds. An empty copy starts from the latest snapshot."""
        if self.batch == 0 or self.foreign:
            await self._restore()
        while True:
            try:
                if (sealed := await self.cluster.ask(self.stream.read())) is None:
                    return
                self._apply(sealed)
            except Trimmed:
                if not await self._restore():
                    missing = "batches are missing, and no snapshot has them"
                    raise Failure(f"{self.cluster.url}: {missing}") from None

    async def wait_for_venue(self) -> None:
        await self.catch_up()
        while not self.exchange.configured:
            await asyncio.sleep(_LOOK_SECONDS)
            await self.catch_up()

    def place(self, batch: int) -> PlaceInStream:
        return PlaceInStream(1, self.cluster.identity, self.stream.sequence, batch)

    def adopt(self) -> None:
        """Move a venue that has lived on SQLite alone onto an empty stream. Needs the fence."""
        image = images.upload(self.cluster, self.folder, self.place(self.batch))
        # Now, or a start that ends before its first commit would leave this folder foreign.
        images.stamp(self.records.database.conn, self.place(self.batch))
        log.info("moved onto JetStream", batch=image.batch, size=image.size)
        self.foreign = False

    def close(self) -> None:
        self.local.close()

    def _open(self) -> None:
        self.exchange, _, self.batch, place = recover_folder(self.folder)
        ours = place is not None and place.is_of(self.cluster.identity, self.batch)
        self.foreign = self.batch > 0 and not ours  # its batches did not come from this stream
        self.stream = Stream(self.cluster, place.sequence if place and ours else 0)
        self.local = SqliteJournal(self.folder, sync=self._sync)

    async def _restore(self) -> bool:
        """Whether a snapshot was ahead of this copy, and has replaced it."""
        stored = await self.cluster.ask(images.images(self.cluster))
        if self.foreign and stored:
            raise self._not_ours()
        if not stored or stored[-1].batch <= self.batch:
            return False
        log.info("fetching a snapshot", batch=stored[-1].batch, size=stored[-1].size)
        self.local.close()
        try:
            images.download(self.cluster, stored[-1], self.folder)
        finally:
            self._open()
        return True

    def _apply(self, sealed: Sealed) -> None:
        if self.foreign:
            raise self._not_ours()
        if sealed.number != self.batch + 1:
            raise Trimmed
        entry = Entry(sealed.number, sealed.commands, sealed.events)
        commands, events = replay_entry(self.exchange, entry, self.records.path)
        rows = msgspec.json.decode(sealed.rows, type=_Rows)
        venue, changes = self.exchange.venue, Changes()
        batch = Batch(
            sealed.number,
            Spool(commands),
            Spool(events),
            sealed.sessions,
            sealed.traffic,
            sealed.cl_ord_ids,
            {table: dict(changed) for table, changed in rows.items()},
            codec.encode(venue.snapshot()) if sealed.snapshot else None,
        )
        batch.put("stream", self.place(batch.number))
        changes.take(events)
        self.local.commit(batch, changes.tables(venue.house.state))
        self.batch = batch.number
        self.on_batch(batch)

    def _not_ours(self) -> Failure:
        return Failure(
            f"{self.folder}: this data folder is not a copy of {self.cluster.url}, which holds a "
            "venue already. Both were left as they are. To join that venue, use an empty folder."
        )
