"""What each line of a scenario means, once read."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from emporion.config.venue_file import VenueFile
from emporion_testkit.pattern import Pattern

Fields: TypeAlias = tuple[tuple[str, str], ...]
Move: TypeAlias = Literal["logon", "logon reset", "logout", "disconnect"]


class Heading(NamedTuple):
    text: str


class Order(NamedTuple):
    session: str
    verb: str  # buy, sell, replace, cancel or status
    subject: str  # a symbol, or the id of an earlier order
    quantity: str | None
    price: str | None
    fields: Fields


class Send(NamedTuple):
    session: str
    kind: str
    fields: Fields


class Command(NamedTuple):
    session: str
    line: str


class SessionChange(NamedTuple):
    session: str
    move: Move


class Gets(NamedTuple):
    session: str
    pattern: Pattern
    captures: Fields  # tag and variable
    within: float  # seconds of real time to wait, for a venue on a wall clock


class GetsNo(NamedTuple):
    session: str
    pattern: Pattern


class Book(NamedTuple):
    session: str
    symbol: str
    levels: tuple[str, ...]


class Due(NamedTuple):
    member: str
    asset: str
    amount: Decimal
    settles: str  # a date, or empty for all dates together


class Obligations(NamedTuple):
    session: str
    rows: tuple[Due, ...]


Action: TypeAlias = Order | Send | Command | SessionChange
Check: TypeAlias = Gets | GetsNo | Book | Obligations


class Line(NamedTuple):
    number: int
    text: str
    meaning: Heading | Action | Check
    applies: bool  # false if it is guarded for another FIX version


@dataclass(frozen=True, slots=True)
class Scenario:
    path: Path
    venue_path: Path | None
    settings: dict[str, Any]
    venue: VenueFile
    lines: list[Line]

    @property
    def steps(self) -> list[Line]:
        """The lines for these sessions' FIX versions, with the headings if there are any."""
        lines = [line for line in self.lines if line.applies]
        return [] if all(isinstance(line.meaning, Heading) for line in lines) else lines
