"""Rebuilding the exchange from the journal, checking every result on the way."""

from collections.abc import Iterator
from itertools import zip_longest

from msgspec.structs import replace

from exchange.core import Exchange
from exchange.events import Event
from gateway.errors import Failure
from gateway.store import codec
from gateway.store.records import Records
from gateway.store.soundness import damaged


def recover(records: Records) -> tuple[Exchange, int]:
    """The exchange as of the last commit, and how many batches it had to replay."""
    after, state = records.snapshot()
    exchange = Exchange(state)
    replayed = sum(1 for _ in replay(exchange, records, after))
    if exchange.configured:
        exchange.venue.house.books.forget_changes()  # the tables have them already
    return exchange, replayed


def replay(exchange: Exchange, records: Records, after: int) -> Iterator[tuple[int, list[Event]]]:
    """Yields each batch's number and events once they have been found to match."""
    for expected, entry in enumerate(records.entries(after), after + 1):
        if entry.batch != expected:
            raise damaged(records.path, f"batch {expected} is missing from the journal")
        commands = codec.decode_commands(entry.commands)
        try:
            events = [event for command in commands for event in exchange.apply(command)]
        except Exception as error:
            raise damaged(records.path, f"batch {expected} cannot be replayed: {error}") from None
        if codec.encode(events) != entry.events:
            _compare(records, entry.batch, codec.decode_events(entry.events), events)
        if not exchange.configured:
            raise damaged(records.path, f"batch {expected} does not set up a venue")
        yield entry.batch, events


def _compare(records: Records, batch: int, recorded: list[Event], replayed: list[Event]) -> None:
    for then, now in zip_longest(recorded, replayed):
        if _facts(then) != _facts(now):
            raise Failure(
                f"{records.path}: replaying batch {batch} gives a different result, so nothing "
                f"was changed.\n  recorded: {then}\n  replayed: {now}\nThe store is damaged, or "
                "it was last used by another release that did not stop cleanly."
            )


def _facts(event: Event | None) -> Event | None:
    """Wording may improve between releases."""
    return replace(event, text="") if event is not None and hasattr(event, "text") else event
