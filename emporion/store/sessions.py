"""What the store remembers of each session's settings. It never holds a password in clear."""

from typing import Any, Final

import msgspec

from emporion.store.batch import Batch
from emporion.store.records import Records

_TABLE: Final = "session_settings"


class Remembered(msgspec.Struct, frozen=True):
    identity: str = ""  # whose messages its numbered stream holds, and in which version
    added: bool = False  # by an operator, so it needs no place in the venue file
    changed: dict[str, Any] = {}  # what operators set
    filed: dict[str, Any] = {}  # what the venue file said of those keys at the time


def read_remembered(records: Records) -> dict[str, Remembered]:
    rows = records.database.execute(f"SELECT session, settings FROM {_TABLE} ORDER BY rowid")
    return {name: msgspec.json.decode(text, type=Remembered) for name, text in rows}


def remember(batch: Batch, session: str, remembered: Remembered) -> None:
    batch.put(_TABLE, (session, msgspec.json.encode(remembered).decode()))
