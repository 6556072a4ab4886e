"""Live views. Each is worked out when a batch is sealed, and shown once that batch is committed."""

import asyncio
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import monotonic
from typing import Final, TypeAlias

from msgspec import json

from emporion.console.source import Source

View: TypeAlias = Callable[[Source, Mapping[str, str]], object]
_Key: TypeAlias = tuple[View, frozenset[tuple[str, str]]]

_INTERVAL: Final = 0.33  # seconds
_THREAD_FRACTION: Final = 0.04  # the most of the trading thread that refreshing may take


@dataclass(slots=True, eq=False)
class Topic:
    """One view with its parameters. Only the latest is kept, so a slow reader just misses some."""

    shown: bytes | Exception | None = None
    readers: set[asyncio.Event] = field(default_factory=set)


class Streams:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._topics: dict[_Key, Topic] = {}
        self._staged: list[tuple[Topic, bytes | Exception]] = []
        self._due = 0.0
        self._has_new = False

    def __len__(self) -> int:
        return sum(len(topic.readers) for topic in self._topics.values())

    @contextmanager
    def follow(
        self, view: View, parameters: Mapping[str, str]
    ) -> Iterator[tuple[Topic, asyncio.Event]]:
        """The event is set whenever the topic has something new to show."""
        key, changed = (view, frozenset(parameters.items())), asyncio.Event()
        topic = self._topics.setdefault(key, Topic())
        topic.readers.add(changed)
        if topic.shown is None:
            self._has_new = True
        else:
            changed.set()
        try:
            yield topic, changed
        finally:
            topic.readers.remove(changed)
            if not topic.readers:
                del self._topics[key]

    def sealed(self) -> None:
        if not self._topics or not ((due := (began := monotonic()) >= self._due) or self._has_new):
            return
        self._has_new = False
        self._staged = [
            (topic, self._work_out(key))
            for key, topic in self._topics.items()
            if due or topic.shown is None
        ]
        if due:
            self._due = began + max(_INTERVAL, (monotonic() - began) / _THREAD_FRACTION)

    def committed(self) -> None:
        staged, self._staged = self._staged, []
        for topic, shown in staged:
            if shown != topic.shown:
                topic.shown = shown
                for reader in topic.readers:
                    reader.set()

    def _work_out(self, key: _Key) -> bytes | Exception:
        try:
            return json.encode(key[0](self._source, dict(key[1])))
        except Exception as error:  # it is for the reader; no view may stop the venue
            return error
