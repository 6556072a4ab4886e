"""What one commit holds, and the interface of a place that can hold it."""

from datetime import date
from enum import StrEnum
from typing import NamedTuple, Protocol

from msgspec import Struct

from exchange.commands import Command
from exchange.events import Event


class Direction(StrEnum):
    IN = "in"
    OUT = "out"


class SessionNumbers(Struct):
    session: str
    epoch: int = 1  # counts up each time the numbers start again from 1
    next_in: int = 1
    next_out: int = 1
    owed_first: int = 0  # the stored messages that have not reached the member; 0 for none
    owed_last: int = 0


class Traffic(NamedTuple):
    """Frames of one session, end to end. Only outgoing ones are found by number."""

    session: str
    epoch: int
    direction: Direction
    first: int
    last: int
    frames: bytes


class ClientId(NamedTuple):
    """A ClOrdID that has been used."""

    session: str
    client_id: str
    day: date
    order_id: int | None  # None if its request never reached an order
    refused: bool


class Batch(Struct):
    number: int
    commands: list[Command] = []
    events: list[Event] = []
    sessions: list[SessionNumbers] = []
    traffic: list[Traffic] = []
    client_ids: list[ClientId] = []
    snapshot: bytes | None = None  # the exchange after this batch

    @property
    def is_empty(self) -> bool:
        return not (self.commands or self.sessions or self.snapshot)


class Rows(Protocol):
    """The changes to users' tables that a batch implies."""

    def statements(self) -> list[tuple[str, list[tuple[object, ...]]]]: ...


class Journal(Protocol):
    def commit(self, batch: Batch, rows: Rows) -> None:
        """Make all of it durable, or none of it and raise Failure."""

    def close(self) -> None: ...
