"""The exchange and its journal: commands go in, and the open batch remembers them."""

import time
from time import time_ns
from typing import Final

import structlog

from emporion.engine.committer import Committer
from emporion.engine.refusals import Refusals
from emporion.errors import Failure
from emporion.store import codec
from emporion.store.batch import Batch, TableChanges, UsedIds
from emporion.store.records import Records
from emporion.store.replay import recover
from emporion.store.tables.changes import Changes
from emporion.store.tables.times import show_time
from exchange.base.refusal import Reason
from exchange.base.units import SECOND, Time
from exchange.core import Exchange
from exchange.model.commands import Command, Tick
from exchange.model.events import Closed, DayBegan, Event, Refused
from exchange.model.orders import Order
from exchange.refdata.markets import Clock
from gateway import ports
from gateway.stored import UsedId

log = structlog.get_logger()

_COMMANDS_PER_SNAPSHOT: Final = 50_000  # or twice the open orders, so its cost stays in proportion
_MOST_PENDING: Final = 64
_LEAP: Final = 3600 * SECOND
_ELAPSED: Final = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)  # counts a suspend too


def wall_time() -> Time:
    return time_ns() // 1000


class SteadyClock:
    """The system's time, without jumps ahead: an expiry or a settlement cannot be undone."""

    def __init__(self) -> None:
        self._offset = wall_time() - time.clock_gettime_ns(_ELAPSED) // 1000
        self._leapt = False

    def read(self) -> Time:
        wall, expected = wall_time(), time.clock_gettime_ns(_ELAPSED) // 1000 + self._offset
        if (leapt := wall > expected + _LEAP) and not self._leapt:
            log.warning("the system's clock leapt ahead; restart the venue to follow it")
        self._leapt = leapt
        if leapt:
            return expected
        self._offset += max(wall - expected, 0)
        return wall


class Engine(ports.Engine):
    def __init__(self, exchange: Exchange, committer: Committer, records: Records) -> None:
        self.recent_refusals = Refusals(lambda: self.time)
        super().__init__(exchange, records, self.recent_refusals)
        self.records = records
        self.batch = Batch(records.last_batch() + 1)
        self.committer = committer
        self._clock = SteadyClock()
        self._changes = Changes()
        self._used = UsedIds(self.batch.cl_ord_ids)
        # The last batch's, which the store may not have yet.
        self._sealed_finished: dict[int, Order] = {}
        self._sealed_used = UsedIds([])
        self._since_snapshot = 0
        self._ids_in_batch = 0
        self._beyond_repair: Exception | None = None

    def read_clock(self) -> list[Event]:
        """Start a turn. Returns what the timers that are now due have caused."""
        timeline = self.venue.timeline
        on_wall = self.venue.setup.venue.clock is Clock.WALL
        self.now = max(self._clock.read(), timeline.now) if on_wall else timeline.now
        if self.now < timeline.next_due:
            return []
        tick = Tick(self.now)
        return self._record(tick, self.exchange.apply(tick))

    def apply(self, command: Command) -> list[Event]:
        try:
            events = self.exchange.apply(command)
        except Exception:
            log.exception("a command failed, and is being undone", command=type(command).__name__)
            self._undo()
            return [Refused(Reason.INTERNAL, "the venue could not process this; nothing changed")]
        return self._record(command, events)

    def order(self, order_id: int) -> Order | None:
        """Live or finished. Finished orders leave memory with their batch."""
        if order := self.venue.matcher.orders.get(order_id):
            return order
        self._encode_pending()
        return (
            self._changes.finished.get(order_id)
            or self._sealed_finished.get(order_id)
            or self.records.order(order_id)
        )

    def batch_number(self) -> int:
        return self.batch.number

    def pending_trades(self) -> ports.PendingTrades:
        self.committer.wait()
        self._encode_pending()
        changes = self._changes
        return ports.PendingTrades(
            changes.trades, changes.cancelled, changes.closes, changes.given_up, changes.date_moves
        )

    def audit(self, user: str, line: str, answer: str, *, refused: bool = False) -> None:
        outcome = "refused" if refused else "done"
        self.batch.put(
            "audit", (self.unique_id(), show_time(self.time), user, line, outcome, answer)
        )

    def note_used(self, used: UsedId) -> None:
        self.batch.cl_ord_ids.append(used)

    def recent_cl_ord_id(self, session: str, cl_ord_id: str) -> UsedId | None:
        return self._used.find(session, cl_ord_id) or self._sealed_used.find(session, cl_ord_id)

    def unique_id(self) -> str:
        """Never repeated in this store, because batch numbers never are."""
        self._ids_in_batch += 1
        return f"{self.batch.number}-{self._ids_in_batch}"

    def seal(self, *, snapshot: bool = False) -> tuple[Batch, TableChanges] | None:
        """End the open batch and start another. None if there is nothing to commit."""
        if self._beyond_repair is not None:
            raise Failure(
                f"a failed command could not be undone, so the venue has stopped: "
                f"{self._beyond_repair}"
            )
        batch, venue = self.batch, self.venue
        self._encode_pending()
        self._since_snapshot += len(batch.commands)
        if snapshot or self._snapshot_is_due():
            batch.snapshot = codec.encode(venue.snapshot())
            self._since_snapshot = 0
            log.info("took a snapshot", batch=batch.number, bytes=len(batch.snapshot))
        if batch.is_empty:
            return None
        changes, self._changes = self._changes, Changes()
        self._sealed_finished = changes.finished
        self.batch, self._ids_in_batch = Batch(batch.number + 1), 0
        self._sealed_used, self._used = self._used, UsedIds(self.batch.cl_ord_ids)
        return batch, changes.tables(venue.house.state)

    def _record(self, command: Command, events: list[Event]) -> list[Event]:
        batch = self.batch
        batch.commands.pending.append(command)
        batch.events.pending += events
        if len(batch.commands.pending) >= _MOST_PENDING:
            self._encode_pending()
        return events

    def _encode_pending(self) -> None:
        """If this fails it will fail again at the seal, so no such batch is acknowledged."""
        batch = self.batch
        if batch.commands.pending:
            self._changes.take(batch.events.pending)
            batch.events.encode_pending()
            batch.commands.encode_pending()

    @property
    def _state_size(self) -> int:
        return len(self.venue.matcher.orders) + len(self.venue.house.state.positions.by_id)

    def _snapshot_is_due(self) -> bool:
        if self._since_snapshot > max(_COMMANDS_PER_SNAPSHOT, 2 * self._state_size):
            return True
        return self.batch.events.count(Closed) + self.batch.events.count(DayBegan) > 0

    def _undo(self) -> None:
        """Rebuild the exchange without the failed command, which may have left it half changed."""
        try:
            self.committer.wait()
            self.exchange, _ = recover(self.records)
            for command in codec.decode_commands(self.batch.commands.json()):
                self.exchange.apply(command)
        except Exception as error:  # the router would swallow it, so the commit raises it
            self._beyond_repair = error
