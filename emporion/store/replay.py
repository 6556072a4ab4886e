"""Rebuilding the exchange from the journal, checking every result on the way."""

from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from emporion.errors import Failure
from emporion.store import codec
from emporion.store.batch import PlaceInStream
from emporion.store.records import Entry, Records, reading
from emporion.store.schema import FILE_NAME
from emporion.store.soundness import damaged
from exchange.core import Exchange
from exchange.model.commands import Command
from exchange.model.events import Event


class Recovered(NamedTuple):
    exchange: Exchange
    replayed: int | None = None  # batches; None if the folder has no store yet
    batch: int = 0
    place: PlaceInStream | None = None


def recover_folder(folder: Path) -> Recovered:
    """Through a read-only connection, so that a store that is refused stays as it was."""
    if not (folder / FILE_NAME).exists():
        return Recovered(Exchange())
    with reading(folder) as records:
        return Recovered(*recover(records), records.last_batch(), records.place_in_stream())


def recover(records: Records) -> tuple[Exchange, int]:
    """The exchange as of the last commit, and how many batches it had to replay."""
    after, state = records.snapshot()
    exchange = Exchange(state)
    replayed = sum(1 for _ in replay(exchange, records, after))
    if exchange.configured:
        exchange.venue.house.state.forget_changes()  # the tables have them already
    return exchange, replayed


def replay(exchange: Exchange, records: Records, after: int) -> Iterator[tuple[int, list[Event]]]:
    """Yields each batch's number and events once they have been found to match."""
    for expected, entry in enumerate(records.entries(after), after + 1):
        if entry.batch != expected:
            raise damaged(records.path, f"batch {expected} is missing from the journal")
        yield entry.batch, replay_entry(exchange, entry, records.path)[1]


def replay_entry(exchange: Exchange, entry: Entry, path: Path) -> tuple[list[Command], list[Event]]:
    commands = codec.decode_commands(entry.commands)
    try:
        events = [event for command in commands for event in exchange.apply(command)]
    except Exception as error:
        raise damaged(path, f"batch {entry.batch} cannot be replayed: {error}") from None
    if codec.encode(events) != entry.events:
        _compare(path, entry.batch, codec.decode_events(entry.events), events)
    if not exchange.configured:
        raise damaged(path, f"batch {entry.batch} does not set up a venue")
    return commands, events


def _compare(path: Path, batch: int, recorded: list[Event], replayed: list[Event]) -> None:
    for then, now in zip_longest(recorded, replayed):
        if _facts(then) != _facts(now):
            raise Failure(
                f"{path}: replaying batch {batch} gives a different result, so nothing "
                f"was changed.\n  recorded: {then}\n  replayed: {now}\nThe store is damaged, or "
                "it was last used by another release that did not stop cleanly."
            )


def _facts(event: Event | None) -> Event | None:
    """Wording may improve between releases."""
    return replace(event, text="") if event is not None and hasattr(event, "text") else event
