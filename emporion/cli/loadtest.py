"""The command that measures a venue's rate and latency."""

import json
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import inf, isfinite
from pathlib import Path
from threading import Event
from typing import Annotated, Final

import typer

from emporion.cli.options import Connect, Password
from emporion.errors import BadInput, Failure
from exchange.base.units import SECOND, parse_duration

app = typer.Typer()

_ORDERS: Final = 50_000
_TRADING: Final = 0.2


@app.command()
def loadtest(
    venue: Annotated[
        Path | None,
        typer.Option(metavar="VENUE.toml", help="Load this running venue. Default: a private one."),
    ] = None,
    connect: Connect = None,
    session: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A running venue's session. Default: the simulator's."),
    ] = None,
    sessions: Annotated[
        int | None, typer.Option(min=1, max=200, help="How many a private venue has. Default: 1.")
    ] = None,
    symbol: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeat it. Default: the first.")
    ] = None,
    orders: Annotated[
        int | None, typer.Option(min=1, help="Stop after so many. Default: 50,000.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="SPAN", help="Stop after, say, 30s or 5m.")
    ] = None,
    rate: Annotated[
        float | None, typer.Option(min=0.1, help="Orders a second. Default: full speed.")
    ] = None,
    window: Annotated[
        int, typer.Option(min=1, max=100_000, help="The most orders in flight, over all sessions.")
    ] = 5000,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    password: Password = None,
) -> None:
    """Send limit orders, a fifth of which trade, and measure the rate and the latency."""
    from emporion.cli.targets import running_venue
    from emporion.flow.load import summary
    from emporion.flow.load.generator import order_flow, run_load
    from emporion.flow.load.venue import load_sessions, load_settings, quoted
    from emporion.flow.private.own import private_venue
    from emporion.flow.simulation.market import choose_sessions
    from emporion.flow.target import target_of

    running, seconds = bool(venue or connect), _seconds(duration)
    if running and sessions:
        raise BadInput("--sessions is for a private venue; name a running one's with --session")
    if session and not running:
        raise BadInput("--session is for a running venue; give --venue or --connect too")
    if rate is not None and not isfinite(rate):
        raise BadInput("--rate: expected a number of orders a second")
    with ExitStack() as stack:
        if running:
            target = running_venue(venue, connect)
            names = choose_sessions(target, session or ())
        else:
            names, password = load_sessions(sessions or 1), None
            target = target_of(stack.enter_context(private_venue(None, load_settings(len(names)))))
        if window < len(names):
            raise BadInput(f"--window: {len(names)} sessions need at least one order each")
        load = run_load(
            [target.login(name, password) for name in names],
            order_flow(quoted(target, symbol or ()), _TRADING, seed=1),
            orders or (sys.maxsize if duration else _ORDERS),
            window,
            rate,
            seconds=seconds,
            stop=stack.enter_context(_stopped_by_signal()),
            tidy=running,
        )
    if as_json:
        print(json.dumps(summary.figures(load, rate), indent=2))
    else:
        print(summary.in_words(load, rate))
    if load.left:
        raise Failure(f"the venue would not cancel {load.left:,} of the orders, which still rest")


def _seconds(duration: str | None) -> float:
    try:
        return inf if duration is None else parse_duration(duration) / SECOND
    except ValueError as error:
        raise BadInput(f"--duration: {error}") from None


@contextmanager
def _stopped_by_signal() -> Iterator[Event]:
    """Ctrl-C ends the sending, so that the run can still tidy up and report."""
    stop = Event()
    before = {s: signal.signal(s, lambda *_: stop.set()) for s in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
