"""Commands that act on a running venue."""

import asyncio
from typing import Annotated

import typer

from gateway.cli.options import Connect, VenueOption, address
from gateway.errors import BadInput, Failure
from gateway.harness.client import Operator
from gateway.harness.connection import LogonRefused
from gateway.harness.target import Target
from gateway.resources import BUNDLED_VENUE
from gateway.venue.file import load_venue
from gateway.venue.sessions import Role

app = typer.Typer()


@app.command(context_settings={"ignore_unknown_options": True})
def ctl(
    command: Annotated[list[str], typer.Argument(metavar="COMMAND...", help="Try `help`.")],
    venue: VenueOption = None,
    connect: Connect = None,
    session: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Default: the first operator session that is free."),
    ] = None,
    password: Annotated[
        str | None,
        typer.Option(envvar="EMPORION_PASSWORD", help="Needed if the file has only a hash."),
    ] = None,
) -> None:
    """Send an operator command over FIX, and print the answer."""
    if option := next((word for word in command if word.startswith("--")), None):
        named = "such option" if "pass" in " ".join(command).lower() else f"option {option}"
        raise BadInput(f"there is no {named}; see emporion ctl --help")
    file = load_venue(venue or BUNDLED_VENUE)
    target = Target(file, address(connect, "--connect") or file.server.listen)
    if not (names := [session] if session else target.sessions(Role.OPERATOR)):
        raise BadInput(f"{file.path}: sessions: there is no operator session")
    # One argument is a whole command line; of several, each is one word.
    line = " ".join(f'"{w}"' if " " in w and len(command) > 1 else w for w in command)
    if not line.strip() or not line.replace("\t", " ").isprintable():
        raise BadInput("this is not a command line; try emporion ctl help")
    try:
        print(asyncio.run(_send(target, names, password, line)))
    except LogonRefused as refusal:
        if venue or password or "wrong password" not in str(refusal):
            raise
        hint = "that was the bundled password; name your venue file with --venue or EMPORION_VENUE"
        raise LogonRefused(f"{refusal}\n{hint}") from None
    except (TimeoutError, ConnectionResetError) as error:
        raise Failure(f"{target.address}: {error}") from None


async def _send(target: Target, names: list[str], password: str | None, line: str) -> str:
    try:
        operator: Operator = await target.operator(names[0], password=password)
    except LogonRefused as refusal:
        if len(names) == 1 or "already logged on" not in str(refusal):
            raise
        return await _send(target, names[1:], password, line)
    async with operator:
        return await operator.command(line)
