"""Rebuilding the exchange from the journal, checking every result on the way."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Final, NamedTuple

from msgspec.structs import replace

from emporion.errors import Failure
from emporion.store import codec
from emporion.store.batch import PlaceInStream
from emporion.store.records import Entry, Records, reading
from emporion.store.schema import FILE_NAME
from emporion.store.soundness import damaged
from emporion.store.tables.clearing import held_and_owed
from exchange.core import Exchange
from exchange.model.commands import Command
from exchange.model.events import Event, GivenUp, Redated

_NOT_IN_EDITION_1: Final = (GivenUp, Redated)  # it did the same, but recorded no event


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
    if records.is_of_earlier_edition():
        replayed = _replay_earlier_edition(exchange, records, after)
    else:
        replayed = sum(1 for _ in replay(exchange, records, after))
    if exchange.configured:
        exchange.venue.house.state.forget_changes()  # the tables have them already
    return exchange, replayed


def _replay_earlier_edition(exchange: Exchange, records: Records, after: int) -> int:
    """An earlier release did not stop cleanly, so these rules must redo its last commands.

    Money can move with no event, so what each party ends with is compared too.
    """
    replayed = 0
    for entry in records.entries(after):  # opening the store checked that none is missing
        commands, recorded = (
            codec.decode_commands(entry.commands),
            codec.decode_events(entry.events),
        )
        try:
            events = [event for command in commands for event in exchange.apply(command)]
        except Exception as error:
            raise _needs_old_release(records.path, f"batch {entry.batch}: {error}") from None
        events = [event for event in events if not isinstance(event, _NOT_IN_EDITION_1)]
        recorded = [event for event in recorded if not isinstance(event, _NOT_IN_EDITION_1)]
        if difference := _difference(recorded, events):
            raise _needs_old_release(records.path, f"batch {entry.batch}{difference}")
        replayed += 1
    if replayed:
        clearing, query = exchange.venue.house.state, records.database.execute
        for table, rows in held_and_owed(clearing).items():
            kept = set(query(f"SELECT * FROM {table}"))
            made = set(map(tuple, json.loads(codec.encode(rows))))
            if kept != made:
                then, now = (
                    min(map(str, odd), default="no such row") for odd in (kept - made, made - kept)
                )
                raise _needs_old_release(records.path, f"the {table} table{_both(then, now)}")
        # The same balances may have come from other entries. The recorded entries stand.
        clearing.ledger.state.last_entry = query(
            "SELECT coalesce(max(entry), 0) FROM ledger"
        ).fetchone()[0]
    return replayed


def _needs_old_release(path: Path, place: str) -> Failure:
    return Failure(
        f"{path}: an earlier release left this store without a clean stop, and this release's "
        "rules give other results for its last commands. Nothing was changed. Run `emporion serve` "
        "of that earlier release on this folder, and stop it with Ctrl-C or SIGTERM when it is "
        f"listening. Then use this release.\nThe first difference is in {place}"
    )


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
    if difference := _difference(recorded, replayed):
        raise Failure(
            f"{path}: replaying batch {batch} gives a different result, so nothing was "
            f"changed.{difference}\nThe store is damaged, or it was last used by another release "
            "that did not stop cleanly."
        )


def _difference(recorded: list[Event], replayed: list[Event]) -> str:
    pairs = zip_longest(recorded, replayed)
    return next((_both(then, now) for then, now in pairs if _facts(then) != _facts(now)), "")


def _both(recorded: object, replayed: object) -> str:
    return f"\n  recorded: {recorded}\n  replayed: {replayed}"


def _facts(event: Event | None) -> Event | None:
    """Wording may improve between releases."""
    return replace(event, text="") if event is not None and hasattr(event, "text") else event
