"""Errors with one plain message. The `emporion` command shares them, and their exit status."""

from collections.abc import Iterable


class Failure(Exception):
    """A check or a command was refused, or the venue could not go on."""

    exit_status = 1


class BadInput(Failure):
    """A file or an argument is wrong."""

    exit_status = 2


class CommandRefused(Failure):
    """The venue refused an operator command."""


class LogonRefused(Failure):
    """The venue did not accept a Logon."""


class Disconnected(Failure):
    """The call needs a connection, and there is none."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about a name that is not among `known`."""
    from difflib import get_close_matches

    by_lower = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), by_lower, n=1):
        return f"; did you mean {by_lower[close[0]]}?"
    return f"; choose from {', '.join(by_lower.values())}" if 0 < len(by_lower) <= 12 else ""
