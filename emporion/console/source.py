"""What a live view may read. A running venue supplies it, and so could a follower of its store."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from emporion.engine.refusals import RecentRefusal
from emporion.store.records import Records
from exchange.base.units import Time
from exchange.venue.venue import Venue


class SessionState(NamedTuple):
    name: str
    role: str
    member: str
    version: str
    connected: bool
    peer: str  # empty unless it is connected
    next_in: int
    next_out: int
    backlog: int  # bytes that are committed and not yet written to its socket


class Source(Protocol):
    @property
    def venue(self) -> Venue: ...

    @property
    def records(self) -> Records:
        """It may be one batch behind `venue`."""

    @property
    def folder(self) -> Path: ...

    @property
    def now(self) -> Time: ...

    def sessions(self) -> Sequence[SessionState]: ...

    def refusals(self) -> Sequence[RecentRefusal]:
        """The recent ones, oldest first."""
