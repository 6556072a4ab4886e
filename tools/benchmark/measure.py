"""What a measure is: a function from a scale to rows of the table."""

import sys
from collections.abc import Callable
from typing import NamedTuple, TypeAlias


class Row(NamedTuple):
    measure: str
    target: str
    result: str
    met: bool


class Scale(NamedTuple):
    """A quick run shows that a measure works. Its figures say little."""

    quick: bool = False

    def of(self, full: int, quick: int) -> int:
        return quick if self.quick else full


Measure: TypeAlias = Callable[[Scale], list[Row]]


def note(text: str) -> None:
    """A single round's figures, kept apart from the table."""
    print(text, file=sys.stderr, flush=True)
