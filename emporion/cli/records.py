"""Commands that read a data folder."""

import sys
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated

import typer

from emporion.cli.options import DEFAULT_DATA, Data
from emporion.errors import BadInput, Failure
from emporion.files.cells import time_of_day
from emporion.reports.catalogue import REPORTS, run_report
from emporion.reports.formats import Format, write

app = typer.Typer()

Member = Annotated[str | None, typer.Option(metavar="NAME", help="Only this member's.")]
Day = Annotated[
    str | None, typer.Option("--date", metavar="DATE", help="Only this day's, such as 2027-03-04.")
]


@app.command(epilog="\n\n".join(f"{name}: {each.about}." for name, each in REPORTS.items()))
def report(
    name: Annotated[str, typer.Argument(metavar="NAME", help="One of those below.")],
    data: Data = DEFAULT_DATA,
    style: Annotated[Format, typer.Option("--format")] = Format.TABLE,
    member: Member = None,
    day: Day = None,
) -> None:
    """Print a report of a running or a stopped venue."""
    with run_report(name, data, member, _date(day)) as result:
        write(result, style, sys.stdout)


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new or an empty one.")],
    data: Data = DEFAULT_DATA,
    member: Member = None,
    day: Day = None,
) -> None:
    """Write each open settlement instruction as an ISO 20022 sese.023 file."""
    from emporion.reports.export import export as write_all

    done = write_all(data, folder, member, _date(day))
    print(f"instructions written to {folder}: {done.written}")
    if done.provisional:
        print(f"positions left out because they are not final yet: {done.provisional}")
    if done.faults:
        raise Failure("\n  ".join(["these were not written:", *done.faults]))


@app.command()
def verify(data: Data = DEFAULT_DATA) -> None:
    """Replay the journal and check it against the recorded results."""
    from emporion.store.records import reading
    from emporion.store.verify import verify as replay_all

    found = replay_all(data)
    print(f"verified: {found.batches} batches, {found.orders} orders, {found.trades} trades")
    with reading(data) as records:
        if after := records.baseline()[0]:
            print(f"batches 1 to {after} ran under earlier rules, and were read but not replayed")


@app.command()
def backup(
    target: Annotated[Path, typer.Argument(metavar="DEST", help="A folder that does not exist.")],
    data: Data = DEFAULT_DATA,
) -> None:
    """Copy a running or a stopped venue's data to a new data folder."""
    from emporion.store.backup import backup as copy

    print(f"backed up to {target}: {copy(data, target)} batches")


@app.command()
def log(
    session: Annotated[str, typer.Argument(metavar="SESSION")],
    data: Data = DEFAULT_DATA,
    order: Annotated[
        str | None, typer.Option(metavar="ID", help="Any ClOrdID of an order, or its OrderID.")
    ] = None,
    kinds: Annotated[
        list[str] | None,
        typer.Option("--type", metavar="TYPE", help="Such as 8 or ExecutionReport. Repeat it."),
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="UTC: 10:30 today, or 2027-03-04T10:30.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="As --since.")] = None,
    raw: Annotated[bool, typer.Option("--raw", help="Tags and values, with | for SOH.")] = False,
) -> None:
    """Print the FIX messages of a session, from a running or a stopped venue."""
    from emporion.reports.messages import find_messages
    from emporion.store.records import reading

    codes = [_message_type(word) for each in kinds or () for word in each.split(",")]
    first, last = _moment(since, "--since"), _moment(until, "--until")
    with reading(data) as records:
        found = find_messages(records, session, order=order, kinds=codes, since=first, until=last)
        for each in found:
            print(each.raw if raw else each)


def _message_type(word: str) -> str:
    from exchange.base.settings import suggestion
    from gateway.codec import tags
    from gateway.codec.glossary import code_of, glossary

    if len(code := code_of(tags.MSG_TYPE, word.strip())) > 2:
        hint = suggestion(word, glossary().meanings[tags.MSG_TYPE].values())
        raise BadInput(f"--type: there is no message {word}{hint}")
    return code


def _date(text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        raise BadInput(f"--date: {text!r} is not a date like 2027-03-04") from None


def _moment(text: str | None, option: str) -> datetime | None:
    if text is None:
        return None
    try:
        if ":" in text[:3]:
            return datetime.combine(datetime.now(UTC), time_of_day(text), UTC)
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise BadInput(f"{option}: {text!r} is not a time like 10:30 or 2027-03-04T10:30") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
