"""Commands that read a data folder."""

import sys
from typing import Annotated

import typer

from gateway.cli.options import DEFAULT_DATA, Data
from gateway.reports.catalogue import REPORTS, run_report
from gateway.reports.formats import Format, write

app = typer.Typer()


@app.command(epilog="\n\n".join(f"{name}: {each.about}." for name, each in REPORTS.items()))
def report(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of: {', '.join(REPORTS)}.")],
    data: Data = DEFAULT_DATA,
    style: Annotated[Format, typer.Option("--format")] = Format.TABLE,
) -> None:
    """Print a report of a running or a stopped venue."""
    with run_report(name, data) as result:
        write(result, style, sys.stdout)


@app.command()
def verify(data: Data = DEFAULT_DATA) -> None:
    """Replay the journal and check it against the recorded results."""
    from gateway.store.verify import verify as replay_all

    found = replay_all(data)
    print(f"verified: {found.batches} batches, {found.orders} orders, {found.trades} trades")
