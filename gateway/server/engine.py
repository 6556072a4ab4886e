"""The exchange and its journal: commands go in, and the open batch remembers them."""

import time
from time import time_ns
from typing import Final

import structlog

from exchange.commands import Command, Tick
from exchange.core import Exchange
from exchange.events import Closed, DayBegan, Event, Refused
from exchange.orders import Order
from exchange.refusal import Reason
from exchange.setup.model import Clock
from exchange.units import SECOND, Time
from exchange.venue import Venue
from gateway.errors import Failure
from gateway.server.committer import Committer
from gateway.server.refusals import Refusals
from gateway.store import codec
from gateway.store.batch import Batch, ClientId, TableChanges, UsedIds
from gateway.store.records import Records
from gateway.store.replay import recover
from gateway.store.tables import Changes

log = structlog.get_logger()

_COMMANDS_PER_SNAPSHOT: Final = 50_000  # or twice the open orders, so its cost stays in proportion
_MOST_LOOSE: Final = 64
_LEAP: Final = 3600 * SECOND
_ELAPSED: Final = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)  # counts a suspend too


def wall_time() -> Time:
    return time_ns() // 1000


class SteadyClock:
    """The system's time, less any leap ahead: expiry and settlement could never be taken back."""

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


class Engine:
    def __init__(self, exchange: Exchange, committer: Committer, records: Records) -> None:
        self.exchange = exchange
        self.records = records
        self.now: Time = 0  # the time given to this turn's commands
        self.batch = Batch(records.last_batch() + 1)
        self.committer = committer
        self.refusals = Refusals(lambda: self.time)
        self._clock = SteadyClock()
        self._changes = Changes()
        self._used = UsedIds(self.batch.client_ids)
        # The last batch's, which the store may not have yet.
        self._sealed_finished: dict[int, Order] = {}
        self._sealed_used = UsedIds([])
        self._since_snapshot = 0
        self._ids_in_batch = 0
        self._beyond_repair: Exception | None = None

    @property
    def venue(self) -> Venue:
        return self.exchange.venue

    @property
    def time(self) -> Time:
        """The venue's clock, which a command in this turn may have moved on."""
        return max(self.now, self.venue.timeline.now)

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
        if order := self.venue.floor.orders.get(order_id):
            return order
        return (
            self.changes().finished.get(order_id)
            or self._sealed_finished.get(order_id)
            or self.records.order(order_id)
        )

    def changes(self) -> Changes:
        """The open batch's, so far."""
        self._wind()
        return self._changes

    def recent_client_id(self, session: str, client_id: str) -> ClientId | None:
        """One that the store may not have yet."""
        return self._used.find(session, client_id) or self._sealed_used.find(session, client_id)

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
        self._wind()
        self._since_snapshot += len(batch.commands)
        if snapshot or self._snapshot_is_due():
            batch.snapshot = codec.encode(venue.state())
            self._since_snapshot = 0
            log.info("took a snapshot", batch=batch.number, bytes=len(batch.snapshot))
        if batch.is_empty:
            return None
        changes, self._changes = self._changes, Changes()
        self._sealed_finished = changes.finished
        self.batch, self._ids_in_batch = Batch(batch.number + 1), 0
        self._sealed_used, self._used = self._used, UsedIds(self.batch.client_ids)
        return batch, changes.tables(venue.house.books)

    def _record(self, command: Command, events: list[Event]) -> list[Event]:
        batch = self.batch
        batch.commands.loose.append(command)
        batch.events.loose += events
        if len(batch.commands.loose) >= _MOST_LOOSE:
            self._wind()
        return events

    def _wind(self) -> None:
        """If this fails it will fail again at the seal, so no such batch is acknowledged."""
        batch = self.batch
        if batch.commands.loose:
            self._changes.take(batch.events.loose)
            batch.events.wind()
            batch.commands.wind()

    @property
    def _state_size(self) -> int:
        return len(self.venue.floor.orders) + len(self.venue.house.books.positions.by_id)

    def _snapshot_is_due(self) -> bool:
        if self._since_snapshot > max(_COMMANDS_PER_SNAPSHOT, 2 * self._state_size):
            return True
        return self.batch.events.count(Closed) + self.batch.events.count(DayBegan) > 0

    def _undo(self) -> None:
        """A fault in the core may have left it half changed, so build it again without that."""
        try:
            self.committer.wait()
            self.exchange, _ = recover(self.records)
            for command in codec.decode_commands(self.batch.commands.json()):
                self.exchange.apply(command)
        except Exception as error:  # the router would swallow it, so the commit raises it
            self._beyond_repair = error
