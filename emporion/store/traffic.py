"""Checks the stored FIX messages against themselves and against the sessions' numbers."""

from emporion.store.records import Records
from emporion.store.soundness import damaged
from gateway.codec import tags
from gateway.codec.wire import TRAILER_LENGTH, checksum, frames_in
from gateway.stored import Direction, Traffic


def check_traffic(records: Records) -> None:
    numbers = records.session_numbers()
    reached: dict[tuple[str, int], int] = {}
    rows = records.database.execute("SELECT rowid, * FROM traffic ORDER BY rowid")
    for expected, (place, *values) in enumerate(rows, 1):
        row = Traffic(*values)
        if place != expected:
            raise damaged(records.path, f"row {expected} of the stored FIX messages is missing")
        if fault := _fault(row, reached.get((row.session, row.epoch), 0)):
            raise damaged(records.path, f"the stored FIX messages of {row.session}: {fault}")
        if row.direction == Direction.OUT:
            reached[row.session, row.epoch] = row.last
    for (session, epoch), last in reached.items():
        now = numbers.get(session)
        if now is None or (now.epoch, now.next_out) <= (epoch, last):
            raise damaged(
                records.path, f"the sequence numbers of {session} are behind its message {last}"
            )
    for now in numbers.values():
        if min(now.next_in, now.next_out) < 1 or now.owed_first > now.next_out:
            raise damaged(records.path, f"the sequence numbers of {now.session} are out of range")


def _fault(row: Traffic, reached: int) -> str | None:
    """What is wrong with a row, if anything. Sequence numbers may skip, but never repeat."""
    frames = frames_in(row.frames) if isinstance(row.frames, bytes) else []
    if not frames or sum(map(len, frames)) != len(row.frames):
        return "one is garbled"
    if row.direction != Direction.OUT:
        return None
    if row.first <= reached or len(frames) != row.last - row.first + 1:
        return f"numbers {row.first} to {row.last} are out of order or incomplete"
    for number, frame in enumerate(frames, row.first):
        if b"%03d" % checksum(frame[:-TRAILER_LENGTH]) != frame[-4:-1]:
            return f"message {number} fails its checksum"
        if f"\x01{tags.MSG_SEQ_NUM}={number}\x01".encode() not in frame:
            return f"message {number} carries another number"
    return None
