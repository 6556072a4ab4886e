"""What one commit holds, and the interface of a place that can hold it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from msgspec import Raw, Struct, field

from emporion.store.spool import Spool
from exchange.model.commands import Command
from exchange.model.events import Event
from gateway.stored import SessionNumbers, Traffic, UsedId


class UsedIds:
    """An index of one batch's ClOrdIDs. Most batches are never asked, so it is made on demand."""

    def __init__(self, used: list[UsedId]) -> None:
        self._used = used  # the batch's own list, which grows
        self._seen = 0
        self._index: dict[tuple[str, str], UsedId] = {}

    def find(self, session: str, cl_ord_id: str) -> UsedId | None:
        for each in self._used[self._seen :]:
            self._index[each.session, each.cl_ord_id] = each
        self._seen = len(self._used)
        return self._index.get((session, cl_ord_id))


class PlaceInStream(NamedTuple):
    """How far a local copy of a replicated journal has got."""

    id: int  # always 1
    stream: str
    sequence: int
    batch: int

    def is_of(self, stream: str, last_batch: int) -> bool:
        """Whether this is a copy of that stream. False if it has run on SQLite alone since."""
        return (self.stream, self.batch) == (stream, last_batch)


class Batch(Struct):
    number: int
    commands: Spool[Command] = field(default_factory=Spool)
    events: Spool[Event] = field(default_factory=Spool)
    sessions: list[SessionNumbers] = []
    traffic: list[Traffic] = []
    cl_ord_ids: list[UsedId] = []
    # The gateway's other tables. Each row starts with a key of one column; None drops it.
    rows: dict[str, dict[Any, tuple[Any, ...] | None]] = {}
    snapshot: bytes | None = None  # the exchange after this batch

    @property
    def is_empty(self) -> bool:
        return not (self.commands or self.sessions or self.rows or self.snapshot)

    def put(self, table: str, row: tuple[Any, ...]) -> None:
        self.rows.setdefault(table, {})[row[0]] = row

    def drop(self, table: str, key: object) -> None:
        self.rows.setdefault(table, {})[key] = None


Row: TypeAlias = tuple[object, ...]  # a date goes in as text, and a record as its JSON


class Rows(NamedTuple):
    put: Sequence[Row | Raw]  # each replaces any with its primary key; a Raw is several rows
    drop: Sequence[Row] = ()  # primary keys
    clear: bool = False  # empty the table first
    update: Sequence[Row] = ()  # for the table's own step in the writer, which runs before `put`


TableChanges: TypeAlias = dict[str, Rows]


# Makes a batch, and the changes to users' tables, durable: all, or none and Failure. It may be
# called from any one thread at a time.
Commit: TypeAlias = Callable[[], None]


class Journal(Protocol):
    def prepare(self, batch: Batch, tables: TableChanges) -> Commit:
        """Encode them now, so that the thread that commits touches only bytes.

        Objects that one core has made are several times slower for another to read and free.
        """

    def close(self) -> None: ...
