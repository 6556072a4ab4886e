"""The quick way to read a frame. A terminal sends the same runs of tags time after time, and
one compiled pattern for each run takes a frame apart at a fraction of the cost of splitting it."""

import re
from collections.abc import Callable
from sys import intern
from typing import Final, NamedTuple

from gateway.fix import limits, tags
from gateway.fix.message import Message

_MOST_LAYOUTS: Final = 12  # compiling is slow, so a session that keeps changing gets no more
_MOST_FIELDS: Final = 60
_VALUE: Final = rf"([^\x00\x01]{{1,{limits.FIELD_CHARACTERS}}}+)"


class _Layout(NamedTuple):
    match: Callable[[str], re.Match[str] | None]
    tags: list[str]


class Layouts:
    def __init__(self) -> None:
        self._known: dict[tuple[str, ...], _Layout] = {}

    def read(self, frame: bytes, text: str) -> Message | None:
        for match, names in self._known.values():
            if found := match(text):
                message = Message(zip(names, found.groups(), strict=False))
                message.frame, message.flat = frame, None
                return message
        return None

    def learn(self, message: Message) -> None:
        """For a message with no secret, and no field that had to be cleaned away."""
        kind, names = message[tags.MSG_TYPE], [intern(tag) for tag, _ in message.pairs]
        if len(self._known) < _MOST_LAYOUTS and len(names) <= _MOST_FIELDS:
            values = {tags.MSG_TYPE: f"({re.escape(kind)})"}
            pattern = "".join(f"{tag}={values.get(tag, _VALUE)}\x01" for tag in names)
            self._known[kind, *names] = _Layout(re.compile(pattern).fullmatch, names)
