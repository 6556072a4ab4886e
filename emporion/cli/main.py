"""The command line. Each command imports what it needs only when run, so that all start quickly."""

import io
import os
import sys
import warnings
from typing import Annotated, Any, Final

import typer
from typer.core import TyperGroup

from emporion import __version__
from emporion.cli import (
    clearing,
    flow,
    journal,
    loadtest,
    operating,
    records,
    scenarios,
    testkit,
    venues,
)
from emporion.errors import Failure

GROUPS: Final = {
    "Get started": ("demo", "init", "check", "serve"),
    "Test a client": ("run", "examples", "simulate", "replay", "loadtest"),
    "Operate a venue": ("ctl", "day-ahead", "hash-password", "backup", "journal"),
    "Records and clearing": ("report", "log", "export", "verify", "clear"),
}


class _Grouped(TyperGroup):
    """`--help` shows the commands under the headings of GROUPS, in that order."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        listed: dict[str, Any] = {}
        for heading, names in GROUPS.items():
            for name in names:
                listed[name] = self.commands[name]
                listed[name].rich_help_panel = heading
        self.commands = listed | dict(self.commands)


app = typer.Typer(
    cls=_Grouped,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they print local variables, which may hold a password
)
_MODULES = (scenarios, venues, operating, flow, loadtest, records, journal, clearing, testkit)
for _commands in _MODULES:
    app.add_typer(_commands.app)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"emporion {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A FIX trading gateway, exchange and clearing house."""


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may not know Greek
        sys.stdout.reconfigure(errors="backslashreplace")
    usual, warnings.showwarning = warnings.showwarning, _show_warning
    try:
        app(prog_name="emporion")
    except Failure as failure:
        print(f"error: {failure}", *getattr(failure, "__notes__", ()), sep="\n", file=sys.stderr)
        sys.exit(failure.exit_status)
    except BrokenPipeError:  # as in `emporion report trades | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        warnings.showwarning = usual
