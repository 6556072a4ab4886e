"""How many lines of a file were read, used and skipped, and why."""

from dataclasses import dataclass, field
from typing import Final

BLANK: Final = "blank"
CONTINUED: Final = "continues the line above"

_LINES_SHOWN: Final = 3


@dataclass(eq=False)
class LineCount:
    """Every line that is read counts as used, until it is skipped."""

    name: str
    read: int = 0
    unit: str = "line"
    skipped: dict[str, list[int]] = field(default_factory=dict)  # line numbers, by reason
    notes: list[str] = field(default_factory=list)

    def skip(self, line: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(line)

    def summary(self) -> list[str]:
        skipped = sum(map(len, self.skipped.values()))
        read = f"{self.read:,} {self.unit}{'s' * (self.read != 1)} read"
        return [
            f"{self.name}: {read}, {self.read - skipped:,} used, {skipped:,} skipped",
            *(f"  {reason}: {len(at):,} ({_some(at)})" for reason, at in self.skipped.items()),
            *(f"  {note}" for note in self.notes),
        ]


def _some(lines: list[int]) -> str:
    lines = sorted(set(lines))
    shown = [*map(str, lines[:_LINES_SHOWN]), *["..."] * (len(lines) > _LINES_SHOWN)]
    return f"line{'s' * (len(lines) > 1)} {', '.join(shown)}"
