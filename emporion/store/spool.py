"""A list that is encoded as it grows.

A large batch outgrows the processor's cache. Encoded a run at a time, its objects are read and
freed while they are still there.
"""

from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

from msgspec import Raw

from emporion.store import codec

T = TypeVar("T")


class Spool(Generic[T]):
    def __init__(self, items: Iterable[T] = ()) -> None:
        self.pending = list(items)  # not encoded yet
        self._pieces: list[Raw] = []
        self._kinds: dict[type, int] = {}

    def __len__(self) -> int:
        return sum(self._kinds.values()) + len(self.pending)

    def count(self, kind: type) -> int:
        return self._kinds.get(kind, 0) + sum(type(each) is kind for each in self.pending)

    def encode_pending(self) -> None:
        if self.pending:
            self._pieces.append(piece(self.pending))
            for each in self.pending:
                self._kinds[type(each)] = self._kinds.get(type(each), 0) + 1
            self.pending = []

    def json(self) -> bytes:
        return codec.encode([*self._pieces, *self.pending])


def piece(items: Sequence[object]) -> Raw:
    """In a list that is being encoded, it stands for all these items. There must be some."""
    return Raw(codec.encode(items)[1:-1])
