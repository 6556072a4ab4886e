"""A mapping that remembers which keys changed, so that a table can be kept in step with it."""

from collections.abc import Iterable
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Tracked(dict[K, V]):
    """Read it as a dict; change it only through `put` and `drop`."""

    def __init__(self, items: Iterable[tuple[K, V]] = ()) -> None:
        super().__init__(items)
        self._changes: dict[K, V | None] = {}

    def put(self, key: K, value: V) -> None:
        self[key] = self._changes[key] = value

    def drop(self, key: K) -> None:
        del self[key]
        self._changes[key] = None

    def take_changes(self) -> dict[K, V | None]:
        """Each key touched since the last call, with None if it is gone."""
        changes, self._changes = self._changes, {}
        return changes
