"""The real venue in this process, with a journal and a commit thread that crash on cue."""

import asyncio
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Any, Final

from emporion.config.venue_file import VenueFile
from emporion.engine.committer import Committer
from emporion.engine.engine import Engine
from emporion.errors import Failure
from emporion.server.pipeline import Pipeline
from emporion.store import schema
from emporion.store.batch import Batch, Commit, TableChanges
from emporion.store.records import reading
from emporion.store.replay import recover
from emporion.store.sqlite import SqliteJournal
from exchange.core import Exchange
from gateway.session.address import Address
from tools.chaos.network import End, Network

ADDRESS: Final = Address("127.0.0.1", 0)
_LONGEST_COMMIT: Final = 0.02


class Crash(StrEnum):
    BEFORE_WRITE = "crashes before the write"
    AFTER_WRITE = "crashes after the write, before release"
    SENDING = "crashes part-way through sending"
    AHEAD_BEFORE_WRITE = "crashes with a second batch decided, before the write"
    AHEAD_AFTER_WRITE = "crashes with a second batch decided, after the write"
    BEFORE_SNAPSHOT = "crashes before a snapshot is written"
    AFTER_SNAPSHOT = "crashes after a snapshot is written"
    STARTING = "crashes in the first commit of a start"


class Crashed(Failure):
    pass


class _Job(Future[None]):
    """It runs when its time comes, or as soon as anyone waits for it."""

    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__()
        self._work = work

    def run(self) -> None:
        if not self.done():
            try:
                self._work()
            except Failure as failure:
                self.set_exception(failure)
            else:
                self.set_result(None)

    def exception(self, timeout: float | None = None) -> BaseException | None:
        self.run()
        return super().exception()


class _Thread(Executor):
    def __init__(self, network: Network) -> None:
        self._network = network

    def submit(self, work: Callable[..., Any], /, *given: Any, **named: Any) -> Future[Any]:
        job = _Job(partial(work, *given, **named))
        self._network.call_later(self._network.random.uniform(0, _LONGEST_COMMIT), job.run)
        return job


class Life:
    """One run of the venue, from recovery to its crash. It stands between it and its journal."""

    def __init__(
        self, file: VenueFile, data: Path, network: Network, due: Callable[[Crash], bool]
    ) -> None:
        self.over = asyncio.Event()
        self._file, self._network, self._due = file, network, due
        self._ends: list[End] = []
        self._pipeline: Pipeline | None = None
        exchange = Exchange()
        if (data / schema.FILE_NAME).exists():
            with reading(data) as records:
                exchange, _ = recover(records)
        self._journal = SqliteJournal(data, sync=False)
        self._engine = Engine(exchange, Committer(self, _Thread(network)), self._journal.records)

    async def run(self) -> None:
        """Raises any failure but the crash that was meant."""
        try:
            with suppress(Crashed):
                self._pipeline = pipeline = Pipeline(self._file, self._engine, ADDRESS)
                pipeline.failed.add_done_callback(lambda _: self.end())
                self._network.accept = partial(self._accept, pipeline)
                await self.over.wait()
                pipeline.finish()  # which can commit nothing now
                pipeline.acceptor.set_sessions(
                    {}, ()
                )  # frees QuickFIX's sessions for the next life
                await pipeline.failed
        finally:
            self.close()

    def end(self) -> None:
        if not self.over.is_set():
            self.over.set()
            self._network.accept = None
            for end in self._ends:
                end.abort()

    def prepare(self, batch: Batch, tables: TableChanges) -> Commit:
        return partial(self._commit, batch, self._journal.prepare(batch, tables))

    def _commit(self, batch: Batch, commit: Commit) -> None:
        if self._pipeline is None:
            before = after = Crash.STARTING
        elif batch.snapshot:
            before, after = Crash.BEFORE_SNAPSHOT, Crash.AFTER_SNAPSHOT
        elif self._engine.batch.commands:
            before, after = Crash.AHEAD_BEFORE_WRITE, Crash.AHEAD_AFTER_WRITE
        else:
            before, after = Crash.BEFORE_WRITE, Crash.AFTER_WRITE
        self._pass(before)
        commit()
        self._pass(after)

    def close(self) -> None:
        self._journal.close()

    def _pass(self, point: Crash) -> None:
        if self.over.is_set() or self._due(point):
            self.end()
            raise Crashed(point)

    def _accept(self, pipeline: Pipeline, end: End) -> asyncio.Protocol:
        self._ends.append(end)
        end.before_write = self._sending
        return pipeline.acceptor.connect()

    def _sending(self, end: End, data: bytes) -> None:
        if data and self._due(Crash.SENDING):
            end.carry(data[: self._network.random.randrange(len(data))])
            self.end()


class Host:
    """Starts the venue again after each crash."""

    def __init__(self, file: VenueFile, data: Path, network: Network) -> None:
        self.tally: Counter[str] = Counter()
        self.calm = False
        self.life: Life
        self._file, self._data, self._network = file, data, network
        self._stopping = False

    async def run(self) -> None:
        while not self._stopping:
            self.life = Life(self._file, self._data, self._network, self._due)
            await self.life.run()
            await asyncio.sleep(self._network.random.uniform(0, 0.1))

    def stop(self) -> None:
        self._stopping = True
        self.life.end()

    def _due(self, point: Crash) -> bool:
        chance = _CHANCES[point] * (1 if self.tally[point] else 3)
        due = not self.calm and self._network.random.random() < chance
        self.tally[point] += due
        return due


# Rare moments get the higher chances.
_CHANCES: Final = {
    Crash.BEFORE_WRITE: 0.004,
    Crash.AFTER_WRITE: 0.004,
    Crash.SENDING: 0.002,
    Crash.AHEAD_BEFORE_WRITE: 0.04,
    Crash.AHEAD_AFTER_WRITE: 0.04,
    Crash.BEFORE_SNAPSHOT: 0.25,
    Crash.AFTER_SNAPSHOT: 0.34,
    Crash.STARTING: 0.05,
}
