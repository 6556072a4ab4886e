"""How many lines of a file were read, used and skipped, and why."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Final

from emporion.errors import BadInput
from gateway.codec.wire import printable

BLANK: Final = "blank"
HEADER: Final = "header"
CONTINUED: Final = "continues the line above"

_LINES_SHOWN: Final = 3
_of_this_run: Final[ContextVar[dict[str, "LineCount"]]] = ContextVar("counts")


@dataclass(eq=False)
class LineCount:
    """Every line that is read counts as used, until it is skipped."""

    name: str
    read: int = 0
    unit: str = "line"
    skipped: dict[str, list[int]] = field(default_factory=dict)  # line numbers, by reason
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        _of_this_run.get({})[self.name] = self

    def skip(self, line: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(line)

    def summary(self, *, refused: bool = False) -> list[str]:
        skipped = sum(map(len, self.skipped.values()))
        read = f"{self.read:,} {self.unit}{'s' * (self.read != 1)} read"
        used = self.read - skipped
        left = used if refused else 0
        return [
            f"{self.name}: {read}, {used - left:,} used, {skipped + left:,} skipped",
            *[f"  the run was refused: {left:,}"] * bool(left),
            *(f"  {reason}: {len(at):,} ({_some(at)})" for reason, at in self.skipped.items()),
            *(f"  {note}" for note in self.notes),
        ]


@contextmanager
def counts_on_refusal() -> Iterator[None]:
    """A BadInput from inside gets, as its notes, the counts of the files read so far."""
    counts: dict[str, LineCount] = {}
    token = _of_this_run.set(counts)
    try:
        yield
    except BadInput as refusal:
        for count in counts.values():
            for line in count.summary(refused=True):
                refusal.add_note(printable(line))
        raise
    finally:
        _of_this_run.reset(token)


def _some(lines: list[int]) -> str:
    lines = sorted(set(lines))
    shown = [*map(str, lines[:_LINES_SHOWN]), *["..."] * (len(lines) > _LINES_SHOWN)]
    return f"line{'s' * (len(lines) > 1)} {', '.join(shown)}"
