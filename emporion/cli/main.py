"""The entry point. Each command imports what it needs only when run, so that all start quickly."""

import io
import os
import sys

import typer

from emporion.cli import clearing, flow, journal, loadtest, operating, records, scenarios, venues
from emporion.errors import Failure

app = typer.Typer(
    help="A FIX trading gateway, exchange and clearing house.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they print local variables, which may hold a password
)
for _commands in (scenarios, venues, operating, flow, loadtest, records, journal, clearing):
    app.add_typer(_commands.app)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may not know Greek
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="emporion")
    except Failure as failure:
        print(f"error: {failure}", file=sys.stderr)
        sys.exit(failure.exit_status)
    except BrokenPipeError:  # as in `emporion report trades | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
