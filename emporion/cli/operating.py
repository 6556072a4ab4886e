"""Commands that act on a running venue."""

import asyncio
from pathlib import Path
from typing import Annotated

import typer

from emporion.cli.options import (
    Connect,
    Dates,
    DecimalMark,
    Encoding,
    Password,
    VenueOption,
    address,
)
from emporion.config.venue_file import VenueFile, load_venue
from emporion.errors import BadInput, Failure
from emporion.resources import BUNDLED_VENUE
from gateway.harness.client import Operator
from gateway.harness.connection import LogonRefused
from gateway.harness.target import Target
from gateway.session.settings import Role

app = typer.Typer()

_Session = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Default: the first operator session that is free."),
]


@app.command(context_settings={"ignore_unknown_options": True})
def ctl(
    command: Annotated[list[str], typer.Argument(metavar="COMMAND...", help="Try `help`.")],
    venue: VenueOption = None,
    connect: Connect = None,
    session: _Session = None,
    password: Password = None,
) -> None:
    """Send an operator command over FIX, and print the answer."""
    if option := next((word for word in command if word.startswith("--")), None):
        named = "such option" if "pass" in " ".join(command).lower() else f"option {option}"
        raise BadInput(f"there is no {named}; see emporion ctl --help")
    file = load_venue(venue or BUNDLED_VENUE)
    # One argument is a whole command line; of several, each is one word.
    line = " ".join(f'"{w}"' if " " in w and len(command) > 1 else w for w in command)
    if not line.strip() or not line.replace("\t", " ").isprintable():
        raise BadInput("this is not a command line; try emporion ctl help")
    _operate(file, connect, session, password, [line])


@app.command("day-ahead")
def day_ahead(
    prices: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV of prices, as downloaded.")],
    venue: VenueOption = None,
    connect: Connect = None,
    session: _Session = None,
    password: Password = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Of times that name none. Default: the delivery zone."),
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="HEADING", help="The prices, if the file has several.")
    ] = None,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    dates: Dates = None,
) -> None:
    """Load day-ahead prices into a running venue, for final settlement."""
    from emporion.files.day_ahead import read_day_ahead
    from emporion.files.table import Habits
    from exchange.admin.day_ahead import delivery_zone, load_lines
    from exchange.base import values
    from exchange.refdata.setup import read_setup

    file = load_venue(venue or BUNDLED_VENUE)
    try:
        stated = values.zone(timezone) if timezone else None
    except ValueError as error:
        raise BadInput(f"--timezone: {error}") from None
    zone, habits = delivery_zone(read_setup(file.document)), Habits(encoding, decimal, dates)
    hours = read_day_ahead(prices, zone, stated, column, habits)
    _operate(file, connect, session, password, load_lines(hours))


def _operate(
    file: VenueFile,
    connect: str | None,
    session: str | None,
    password: str | None,
    lines: list[str],
) -> None:
    """Prints the last line's answer."""
    target = Target(file, address(connect, "--connect") or file.server.listen)
    if not (names := [session] if session else target.sessions(Role.OPERATOR)):
        raise BadInput(f"{file.path}: sessions: there is no operator session")
    try:
        print(asyncio.run(_send(target, names, password, lines)))
    except LogonRefused as refusal:
        if file.path != BUNDLED_VENUE or password or "wrong password" not in str(refusal):
            raise
        hint = "that was the bundled password; name your venue file with --venue or EMPORION_VENUE"
        raise LogonRefused(f"{refusal}\n{hint}") from None
    except (TimeoutError, ConnectionResetError) as error:
        raise Failure(f"{target.address}: {error}") from None


async def _send(target: Target, names: list[str], password: str | None, lines: list[str]) -> str:
    try:
        operator: Operator = await target.operator(names[0], password=password)
    except LogonRefused as refusal:
        if len(names) == 1 or "already logged on" not in str(refusal):
            raise
        return await _send(target, names[1:], password, lines)
    async with operator:
        return [await operator.command(line) for line in lines][-1]
