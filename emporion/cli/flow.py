"""Commands that send a venue a flow of orders."""

import signal
import sys
from collections.abc import Coroutine
from contextlib import ExitStack
from pathlib import Path
from secrets import token_hex
from typing import Annotated, Any

import typer

from emporion.cli.options import (
    Connect,
    Dates,
    DecimalMark,
    Encoding,
    Password,
    VenueOption,
)
from emporion.errors import BadInput, Failure
from exchange.base.units import SECOND, parse_duration

app = typer.Typer()


@app.command()
def simulate(
    venue: VenueOption = None,
    connect: Connect = None,
    session: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Repeat it: the first makes, the second takes."),
    ] = None,
    symbol: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeat it. Default: all.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same orders.")] = 1,
    rate: Annotated[float, typer.Option(min=0, help="Turns a second; 0 is full speed.")] = 10,
    duration: Annotated[
        str | None, typer.Option(metavar="SPAN", help="Stop after, say, 30s or 5m.")
    ] = None,
    orders: Annotated[int | None, typer.Option(min=1, help="Stop after so many orders.")] = None,
    password: Password = None,
) -> None:
    """Run market makers and takers against a venue, until Ctrl-C."""
    import asyncio

    from emporion.cli.targets import running_venue
    from emporion.flow.simulation import market

    try:
        seconds = None if duration is None else parse_duration(duration) / SECOND
    except ValueError as error:
        raise BadInput(f"--duration: {error}") from None
    target = running_venue(venue, connect)
    names = market.choose_sessions(target, session or ())

    async def run() -> object:
        stop = asyncio.Event()
        for each in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(each, stop.set)
        print(f"trading at {target.address} as {', '.join(names)}; Ctrl-C stops", file=sys.stderr)
        return await market.simulate(
            target,
            sessions=names,
            symbols=symbol or (),
            seed=seed,
            rate=rate,
            duration=seconds,
            orders=orders,
            password=password,
            stop=stop,
        )

    print(_run(target.address, run()))


@app.command()
def replay(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of orders, a LOBSTER file or a FIX log.")
    ],
    venue: VenueOption = None,
    connect: Connect = None,
    private: Annotated[
        bool, typer.Option("--private", help="Play it on a new venue, made to fit the file.")
    ] = False,
    speed: Annotated[
        float | None,
        typer.Option(min=0.001, help="1 is the file's pace, 10 ten times it. Default: full speed."),
    ] = None,
    session: Annotated[
        list[str] | None,
        typer.Option(metavar="SENDER=SESSION", help="Who sends a sender's orders. Repeat it."),
    ] = None,
    symbol: Annotated[
        str | None, typer.Option(metavar="NAME", help="Send every order to this instrument.")
    ] = None,
    keep_ids: Annotated[
        bool, typer.Option("--keep-ids", help="Put no fresh prefix before each ClOrdID.")
    ] = False,
    password: Password = None,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    dates: Dates = None,
) -> None:
    """Check a file of orders, play it against a venue, and sum up."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from emporion.cli.targets import running_venue
    from emporion.files.line_count import counts_on_refusal
    from emporion.files.table import Habits
    from emporion.flow.private.own import private_venue
    from emporion.flow.replay import fitting, player
    from emporion.flow.replay.private import fit_venue
    from emporion.flow.replay.reading import read_flow
    from emporion.flow.target import target_of
    from gateway.codec.wire import printable

    if private and (connect or session):
        raise BadInput("--private makes its own venue, so it takes no --connect or --session")
    if any("=" not in each for each in session or ()):
        raise BadInput("--session: write it as SENDER=SESSION")
    with ExitStack() as stack:
        running = None if private else running_venue(venue, connect)
        with counts_on_refusal():
            flow = read_flow(file, symbol, Habits(encoding, decimal, dates), keep_ids=keep_ids)
            if speed and all(each.seconds is None for each in flow.instructions):
                raise BadInput(f"{file}: it has no times, so --speed cannot pace it")
            if running is None:
                flow, settings, assigned = fit_venue(flow, file)
                target = target_of(stack.enter_context(private_venue(None, settings)))
            else:
                target = running
                chosen = dict(each.rpartition("=")[::2] for each in session or ())
                assigned = fitting.assign_sessions(flow, target.file, chosen)
                flow = fitting.listed(flow, file, target.file)
        moved = [
            f"note: {a!r} trades as {b}" for a, b in assigned.items() if a != b and not private
        ]
        for note in (*flow.notes, *moved):
            print(printable(note), file=sys.stderr)
        console = Console(stderr=True)
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        bar = stack.enter_context(
            Progress(*columns, console=console, disable=not console.is_terminal)
        )
        task = bar.add_task("replaying", total=sum(not e.expiry for e in flow.instructions))
        playing = player.replay(
            flow,
            target,
            assigned,
            speed=speed,
            prefix="" if keep_ids else f"{token_hex(3)}-",
            password=None if private else password,
            progress=lambda sent: bar.update(task, completed=sent),
        )
        tally = _run(target.address, playing)
    print(tally)


def _run(address: object, work: Coroutine[Any, Any, object]) -> object:
    import asyncio

    try:
        return asyncio.run(work)
    except (TimeoutError, ConnectionResetError) as error:
        raise Failure(f"{address}: {error}") from None
