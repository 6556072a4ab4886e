"""Sends operator commands to a running venue, as `emporion ctl` does."""

import asyncio

from emporion.errors import BadInput, Failure
from emporion.flow.target import Target
from emporion.resources import BUNDLED_VENUE
from emporion_testkit.errors import LogonRefused
from gateway.session.settings import Role


def send_commands(
    target: Target, session: str | None, password: str | None, lines: list[str]
) -> str:
    """The last line's answer. With no `session`, it uses the first operator that is free."""
    path = target.file.path
    if not (names := [session] if session else target.sessions(Role.OPERATOR)):
        raise BadInput(f"{path}: sessions: there is no operator session")
    try:
        return asyncio.run(_send(target, names, password, lines))
    except LogonRefused as refusal:
        if path != BUNDLED_VENUE or password or "wrong password" not in str(refusal):
            raise
        hint = "that was the bundled password; name your venue file with --venue or EMPORION_VENUE"
        raise LogonRefused(f"{refusal}\n{hint}") from None
    except (TimeoutError, ConnectionResetError) as error:
        raise Failure(f"{target.address}: {error}") from None


async def _send(target: Target, names: list[str], password: str | None, lines: list[str]) -> str:
    try:
        operator = await target.operator(names[0], password=password)
    except LogonRefused as refusal:
        if len(names) == 1 or "already logged on" not in str(refusal):
            raise
        return await _send(target, names[1:], password, lines)
    async with operator:
        return [await operator.command(line) for line in lines][-1]
