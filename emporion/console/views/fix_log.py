"""A search of the latest FIX messages, newest first, with their fields named."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Final

from emporion.reports.messages import Logged
from emporion.store.records import Records, reading
from gateway.codec import tags
from gateway.codec.glossary import glossary, show_value
from gateway.codec.message import Garbled, parse
from gateway.codec.wire import frames_in
from gateway.stored import Direction

_MOST: Final = 100
_SEARCHED: Final = 2_000  # messages; parsing them competes with trading for the interpreter
_SEARCHED_ROWS: Final = 50_000
_QUERY: Final = """
    SELECT session, direction, frames FROM traffic
    WHERE rowid > (SELECT max(rowid) FROM traffic) - ?2 AND ?1 IN ('', session) ORDER BY rowid DESC
"""


def fix_log(folder: Path, params: Mapping[str, str]) -> list[dict[str, object]]:
    """Each word of `find` must be in the message, as it was sent or with its fields named."""
    words = params.get("find", "").lower().split()
    with reading(folder) as records:
        latest = islice(_latest(records, params.get("session", "")), _SEARCHED)
        found = (_entry(session, each) for session, each in latest if _has(each, words))
        return list(islice(found, _MOST))


def _latest(records: Records, wanted: str) -> Iterator[tuple[str, Logged]]:
    rows = records.database.conn.execute(_QUERY, (wanted, _SEARCHED_ROWS))
    for session, direction, frames in rows:
        for frame in reversed(frames_in(frames)):
            with suppress(Garbled):
                yield session, Logged(Direction(direction), parse(frame))


def _has(logged: Logged, words: list[str]) -> bool:
    text = f"{logged} {logged.raw}".lower() if words else ""
    return all(word in text for word in words)


def _entry(session: str, logged: Logged) -> dict[str, object]:
    message, known, time = logged.message, glossary(), logged.time
    kind = message.get(tags.MSG_TYPE, "")
    return {
        "session": session,
        "direction": logged.direction,
        "time": time and time.isoformat(),
        "number": message.get(tags.MSG_SEQ_NUM, ""),
        "type": known.meanings[tags.MSG_TYPE].get(kind, kind),
        "fields": [
            [tag, known.names.get(tag, tag), show_value(tag, value)] for tag, value in message.pairs
        ],
    }
