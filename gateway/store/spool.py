"""A list that is encoded as it grows.

A large batch outgrows the processor's cache. Encoded a run at a time, its objects are read and
freed while they are still there.
"""

from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

from msgspec import Raw

from gateway.store import codec

T = TypeVar("T")


class Spool(Generic[T]):
    def __init__(self, items: Iterable[T] = ()) -> None:
        self.loose = list(items)  # not encoded yet
        self._pieces: list[Raw] = []
        self._kinds: dict[type, int] = {}

    def __len__(self) -> int:
        return sum(self._kinds.values()) + len(self.loose)

    def count(self, kind: type) -> int:
        return self._kinds.get(kind, 0) + sum(type(each) is kind for each in self.loose)

    def wind(self) -> None:
        if self.loose:
            self._pieces.append(piece(self.loose))
            for each in self.loose:
                self._kinds[type(each)] = self._kinds.get(type(each), 0) + 1
            self.loose = []

    def json(self) -> bytes:
        return codec.encode([*self._pieces, *self.loose])


def piece(items: Sequence[object]) -> Raw:
    """In a list that is being encoded, it stands for all these items. There must be some."""
    return Raw(codec.encode(items)[1:-1])
