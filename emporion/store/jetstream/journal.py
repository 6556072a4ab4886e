"""The primary's journal: the replicated stream first, and then the local copy."""

import threading
from functools import partial
from typing import Final

import structlog

from emporion.store.batch import Batch, Commit, Rows, TableChanges
from emporion.store.jetstream import images
from emporion.store.jetstream.replica import Replica
from emporion.store.jetstream.stream import encode_sealed, pack
from emporion.store.writer import Values, encode_batch, encode_tables
from exchange.model.events import DayBegan

log = structlog.get_logger()

_BYTES_PER_IMAGE: Final = 64 * 2**20  # or the last image's size, so the cost stays in proportion


class JetStreamJournal:
    def __init__(self, replica: Replica) -> None:
        self._replica = replica
        self._cluster = replica.cluster
        self._until_image = _BYTES_PER_IMAGE
        self._imaging: threading.Thread | None = None

    def prepare(self, batch: Batch, tables: TableChanges) -> Commit:
        day_is_over = batch.snapshot is not None and batch.events.count(DayBegan) > 0
        return partial(self._commit, encode_sealed(batch), encode_batch(batch, tables), day_is_over)

    def close(self) -> None:
        """The replica owns the connections."""
        if self._imaging:
            self._imaging.join()

    def _commit(self, sealed: bytes, values: Values, day_is_over: bool) -> None:
        replica, packed = self._replica, pack(sealed)
        self._cluster.call(replica.stream.append(packed))
        place = replica.place(values["number"])
        replica.local.write(values | encode_tables({"stream": Rows([place])}))
        self._until_image -= len(packed)
        if (self._until_image < 0 or day_is_over) and not (
            self._imaging and self._imaging.is_alive()
        ):
            self._until_image = _BYTES_PER_IMAGE
            self._imaging = threading.Thread(target=self._make_image, name="image")
            self._imaging.start()

    def _make_image(self) -> None:
        try:
            image = images.upload(self._cluster, self._replica.folder)
        except Exception as error:  # the stream still has everything, so trading goes on
            log.warning("a snapshot could not be stored", cause=str(error))
        else:
            self._until_image += max(image.size - _BYTES_PER_IMAGE, 0)
            log.info("snapshot stored", batch=image.batch, size=image.size)
