"""A running venue as its console sees it, and the console's commands on their way to a turn."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from time import monotonic
from typing import TypeVar

import structlog

from emporion.console.server import Console
from emporion.console.source import SessionState
from emporion.engine.refusals import RecentRefusal
from emporion.errors import Failure
from emporion.server.pipeline import Pipeline
from emporion.store.batch import Batch
from emporion.store.records import Records
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Time
from exchange.venue.venue import Venue
from gateway.session.settings import SessionSettings
from gateway.stored import Direction

log = structlog.get_logger()

T = TypeVar("T")


class LiveSource:
    def __init__(self, pipeline: Pipeline, folder: Path) -> None:
        self.folder = folder
        self._pipeline = pipeline
        self._engine = pipeline.engine
        self._waiting: list[asyncio.Future[None]] = []  # for the open batch
        self._sealed: list[asyncio.Future[None]] = []
        self._batch: tuple[Batch, float, dict[str, int]] | None = None
        self.console = Console(pipeline.acceptor.comp_id, self, self._settings, self._run)
        pipeline.watcher = self

    @property
    def venue(self) -> Venue:
        return self._engine.venue

    @property
    def records(self) -> Records:
        return self._engine.records

    @property
    def now(self) -> Time:
        return self._engine.time

    def sessions(self) -> list[SessionState]:
        return [
            SessionState(
                name,
                str(each.settings.role),
                each.settings.member,
                str(each.version),
                each.connection is not None,
                each.connection.peer if each.connection else "",
                each.numbers.next_in,
                each.numbers.next_out,
                each.connection.backlog if each.connection else 0,
            )
            for name, each in self._pipeline.acceptor.sessions.items()
        ]

    def refusals(self) -> list[RecentRefusal]:
        return list(self._engine.recent_refusals.recent)

    def sealed(self, batch: Batch | None, began: float) -> None:
        self._sealed, self._waiting = self._waiting, []
        self._batch = (batch, began, self._engine.recent_refusals.take_counts()) if batch else None
        self.console.sealed()

    def committed(self) -> None:
        if self._batch:
            (batch, began, refusals), self._batch = self._batch, None
            read = any(each.direction is Direction.IN for each in batch.traffic)
            metrics = self.console.metrics
            metrics.time(self._engine.committer.seconds, monotonic() - began if read else None)
            metrics.count(batch, refusals)
        while self._sealed:
            self._sealed.pop().set_result(None)
        self.console.committed()

    def _settings(self) -> dict[str, SessionSettings]:
        return self._pipeline.controls.settings

    async def _run(self, user: str, line: str) -> str:
        admin = self._pipeline.admin
        words = await self._in_turn(lambda: admin.read(user, line))
        if hashing := admin.hashing(words):
            words = await asyncio.wrap_future(hashing)
        return await self._in_turn(
            lambda: admin.run(admin.operator(user), words, admin.redact(line))
        )

    async def _in_turn(self, work: Callable[[], T]) -> T:
        """Run `work` in a turn. Return or raise only once all that it did or saw is committed."""
        pipeline, outcome = self._pipeline, list[T | Refusal]()
        done = asyncio.get_running_loop().create_future()

        def guarded() -> None:
            pipeline.admin.resume(wait=True)
            self._waiting.append(done)
            try:
                outcome.append(work())
            except Refusal as refusal:
                outcome.append(refusal)
            except Exception:  # the router is not there to keep this from stopping the venue
                log.exception("a console command could not be handled")
                outcome.append(Refusal(Reason.INTERNAL, "the venue could not finish this command"))

        pipeline.turn(guarded)
        await asyncio.wait([done, pipeline.failed], return_when=asyncio.FIRST_COMPLETED)
        if not done.done():
            raise Failure("the venue has stopped; its audit shows whether the command took effect")
        if isinstance(result := outcome[0], Refusal):
            raise result
        return result
