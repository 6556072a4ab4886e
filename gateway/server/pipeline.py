"""One turn of the venue: read what has arrived, decide, commit once, and only then send."""

import asyncio
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Final, Protocol

import structlog

from exchange.commands import Configure
from exchange.events import Refused
from exchange.refusal import Refusal
from exchange.setup.model import Clock
from gateway.errors import BadInput, Failure
from gateway.fix.acceptor import Acceptor
from gateway.fix.session import Session
from gateway.marketdata.feed import Feed
from gateway.server.audience import Audience
from gateway.server.clearing_desk import ClearingDesk
from gateway.server.controls import Controls
from gateway.server.deal_desk import DealDesk
from gateway.server.engine import Engine, wall_time
from gateway.server.faults import Faults
from gateway.server.mass_desk import MassDesk
from gateway.server.operator_desk import OperatorDesk
from gateway.server.order_desk import OrderDesk
from gateway.server.publisher import Publisher
from gateway.server.quote_desk import QuoteDesk
from gateway.server.roster import Roster
from gateway.server.router import Router
from gateway.store.batch import Batch
from gateway.venue.address import Address
from gateway.venue.file import VenueFile

log = structlog.get_logger()

_TICK_SECONDS: Final = 0.1  # for heartbeats, and for timers on a wall clock
_TURNS_AHEAD: Final = 4  # how far deciding may run ahead of a commit that is under way
_FEW_COMMANDS: Final = 16


class Watcher(Protocol):
    def sealed(self, batch: Batch | None, began: float) -> None:
        """Memory holds just what the next commit will. `began` is the batch's first turn."""

    def committed(self) -> None: ...


class Pipeline:
    def __init__(self, file: VenueFile, engine: Engine, listen: Address) -> None:
        self._loop = asyncio.get_running_loop()
        self.failed: asyncio.Future[None] = self._loop.create_future()
        self._turn_requested = False
        self._turns_ahead = 0
        self._began = 0.0
        self.watcher: Watcher | None = None
        self._committer = engine.committer
        self.engine = engine
        if not engine.exchange.configured:
            _found(file, engine)
        self.acceptor = Acceptor(
            file.server.comp_id, engine.records, self._request, self._committer.wait
        )
        roster = Roster(engine, listen)
        with _naming(file):
            plan = roster.plan_file(file)
        self.acceptor.seat(
            {name: e.settings for name, e in plan.items()}, roster.record(plan, engine.batch)
        )
        audience = Audience(self.acceptor.sessions)
        self._feed = feed = Feed(engine, audience)
        self._publisher = publisher = Publisher(engine, audience, feed.observe)
        orders, faults = OrderDesk(engine, audience, publisher), Faults(engine, audience.sessions)
        self.controls = Controls(
            file, engine, self.acceptor, audience, publisher, orders, faults, roster, plan
        )
        self.operators = OperatorDesk(self.controls)
        self._clearing = ClearingDesk(self.controls, self.operators)
        router = Router(
            engine.refusals,
            orders,
            orders.handlers,
            MassDesk(self.controls).handlers,
            DealDesk(engine, audience, publisher).handlers,
            QuoteDesk(engine, publisher).handlers,
            feed.handlers,
            self._clearing.handlers,
            self.operators.handlers,
        )
        self.acceptor.deliver, self.acceptor.accepted = router.deliver, router.handlers
        self.acceptor.left, self.acceptor.catch_up = self._session_left, self._catch_up
        self.acceptor.objection = self.controls.objection
        self.acceptor.censor = self.operators.censor
        self._turn(lambda: self._load(file))
        self._ticker = self._loop.call_later(_TICK_SECONDS, self._tick)

    def turn(self, work: Callable[[], None], *, snapshot: bool = False) -> None:
        """After a failure nothing more is decided or sent: memory is ahead of the journal."""
        if self.failed.done():
            return
        try:
            self._turn(work, snapshot=snapshot)
        except Failure as failure:
            self.failed.set_exception(failure)
        except Exception as error:
            log.exception("a turn failed")
            stopped = f"a fault stopped the venue ({error!r}); all that it acknowledged is kept"
            self.failed.set_exception(Failure(stopped))

    def finish(self) -> None:
        """The last turn. Its snapshot lets the next start, of any release, replay nothing."""
        self._ticker.cancel()
        self._committer.wait()
        self.turn(self.acceptor.read, snapshot=True)
        if not self.failed.done():
            self.failed.set_result(None)

    def _turn(self, work: Callable[[], None], *, snapshot: bool = False) -> None:
        acceptor = self.acceptor
        acceptor.begin_turn()
        if self._committer.collect():
            self._release()
            if self._turns_ahead:
                self._commit(snapshot=False, at_once=snapshot)
        if not self._turns_ahead:
            self._began = monotonic()
        self._publisher.publish(self.engine.read_clock())
        self.controls.faults.release_due()
        self.operators.resume(wait=snapshot)
        work()
        self._feed.flush()
        if self._committer.busy:
            self._turns_ahead += 1
        else:
            self._commit(snapshot=snapshot, at_once=snapshot)

    def _commit(self, *, snapshot: bool, at_once: bool) -> None:
        engine, acceptor = self.engine, self.acceptor
        self._turns_ahead = 0
        acceptor.seal(engine.batch)
        sealed = engine.seal(snapshot=snapshot)
        if self.watcher:
            self.watcher.sealed(sealed[0] if sealed else None, self._began)
        if sealed:
            quiet = len(sealed[0].commands) < _FEW_COMMANDS and not acceptor.has_work
            if not at_once and (self._committer.may_wait or not quiet):
                self._committer.start(*sealed, self._committed)
                return
            self._committer.commit(*sealed)
        self._release()

    def _release(self) -> None:
        self.acceptor.release()
        if self.watcher:
            self.watcher.committed()

    def _committed(self) -> None:
        self.turn(self.acceptor.read)

    def _catch_up(self) -> None:
        self.operators.resume(wait=True)
        self._feed.flush()

    def _session_left(self, session: Session) -> None:
        self._feed.session_left(session)
        self._clearing.answers.session_left(session)
        self.controls.orders.session_left(session)

    def _request(self) -> None:
        if not self._turn_requested:
            self._turn_requested = True
            self._loop.call_soon(self._read)

    def _read(self) -> None:
        self._turn_requested = False
        if self._turns_ahead < _TURNS_AHEAD:  # otherwise the commit's end brings the next turn
            self.turn(self.acceptor.read)

    def _tick(self) -> None:
        self._ticker = self._loop.call_later(_TICK_SECONDS, self._tick)
        self.turn(self._on_tick)

    def _on_tick(self) -> None:
        self.acceptor.tick()
        self._clearing.answers.carry_on()

    def _load(self, file: VenueFile) -> None:
        with _naming(file):
            self.controls.load(file)
        self.controls.audit("", "start", f"loaded {file.path}")
        for session in self.acceptor.sessions.values():  # a crash disconnected them all
            self.controls.orders.session_left(session)


@contextmanager
def _naming(file: VenueFile) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise BadInput(f"{file.path}: {refusal.facts}") from None


def _found(file: VenueFile, engine: Engine) -> None:
    now = file.start_time or wall_time()
    if file.setup.venue.clock is Clock.MANUAL:
        now -= now % 1_000_000
    seed = secrets.randbits(62) if file.server.seed is None else file.server.seed
    for event in engine.apply(Configure(now, file.document, seed)):
        if isinstance(event, Refused):
            raise BadInput(f"{file.path}: {event.text}")
