"""Commits batches in order, one at a time, while the next is being decided."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from time import monotonic

from emporion.store.batch import Batch, Commit, Journal, TableChanges


class Committer:
    def __init__(
        self, journal: Journal, thread: Executor | None = None, *, may_wait: bool = False
    ) -> None:
        self.may_wait = may_wait  # it may wait for a network, so never commit inline
        self._journal = journal
        self._thread = thread or ThreadPoolExecutor(1, thread_name_prefix="commit")
        self._in_flight: Future[None] | None = None
        self.seconds = 0.0  # what the last commit took

    @property
    def busy(self) -> bool:
        """True from `start` until `collect`."""
        return self._in_flight is not None

    def commit(self, batch: Batch, tables: TableChanges) -> None:
        """Commit on this thread, which saves a single order two thread switches."""
        self._timed(self._journal.prepare(batch, tables))

    def start(self, batch: Batch, tables: TableChanges, done: Callable[[], None]) -> None:
        loop = asyncio.get_running_loop()
        self._in_flight = self._thread.submit(self._timed, self._journal.prepare(batch, tables))
        self._in_flight.add_done_callback(lambda _: loop.call_soon_threadsafe(done))

    def wait(self) -> None:
        """Block until all that was handed over can be read from the store, or has failed."""
        if self._in_flight is not None:
            self._in_flight.exception()

    def collect(self) -> bool:
        """Whether a commit has just finished. Raises its failure."""
        if self._in_flight is None or not self._in_flight.done():
            return False
        self._in_flight.result()
        self._in_flight = None
        return True

    def close(self) -> None:
        self._thread.shutdown()

    def _timed(self, commit: Commit) -> None:
        began = monotonic()
        commit()
        self.seconds = monotonic() - began
