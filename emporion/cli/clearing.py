"""The command that runs the clearing house alone."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Final

import typer

from emporion.cli.options import Dates, DecimalMark, Encoding
from emporion.errors import BadInput
from emporion.reports.catalogue import REPORTS
from emporion.reports.formats import Format, write
from exchange.base.settings import suggestion
from gateway.codec.wire import printable

app = typer.Typer()

_OF_TRADING: Final = ("orders", "cancelled-trades", "closes", "bulletin", "ratios", "audit")
_REPORTS: Final = [name for name in REPORTS if name not in _OF_TRADING]


@app.command()
def clear(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="FIX logs, or tables of trades.")
    ],
    venue: Annotated[
        Path | None,
        typer.Option(
            metavar="VENUE.toml",
            help="Its calendar, members and rules apply. Default: what the files imply.",
        ),
    ] = None,
    report: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of: {', '.join(_REPORTS)}.")
    ] = "obligations",
    style: Annotated[Format, typer.Option("--format")] = Format.TABLE,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="Run the timetable, and settle, through it.")
    ] = None,
    member: Annotated[
        list[str] | None,
        typer.Option(metavar="COMPID=NAME", help="Whose fills a session receives. Repeat it."),
    ] = None,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    dates: Dates = None,
) -> None:
    """Clear the trades in drop-copy FIX logs, CSV files or workbooks, with no venue running."""
    from emporion.config.venue_file import load_venue
    from emporion.files import cells
    from emporion.files.line_count import counts_on_refusal
    from emporion.files.table import Habits
    from emporion.offline.reported import plausible
    from emporion.offline.run import check_files, cleared

    if report.lower() not in _REPORTS:
        hint = suggestion(report, _REPORTS) or f"; use {', '.join(_REPORTS)}"
        raise BadInput(f"--report: there is no clearing report {report}{hint}")
    try:
        last_day = None if until is None else plausible(cells.day(until, dates))
    except ValueError as error:
        raise BadInput(f"--until: {error}") from None
    owners = dict(each.partition("=")[::2] for each in member or ())
    if not all((*owners, *owners.values())):
        raise BadInput("--member: write it as COMPID=NAME, such as M1COPY=M1")
    habits = Habits(encoding, decimal, dates)
    file = load_venue(venue) if venue else None
    with ExitStack() as stack:
        with counts_on_refusal():
            checked = check_files(files, file, habits, owners)
            result = stack.enter_context(cleared(checked, last_day, report))
        for note in (f"trades booked: {len(checked.trades)}", *checked.notes):
            print(printable(note), file=sys.stderr)
        write(result, style, sys.stdout)
