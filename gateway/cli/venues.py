"""Commands that create, check and run a venue."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gateway import logs
from gateway.cli.options import DEFAULT_DATA, address
from gateway.errors import BadInput, Failure
from gateway.resources import BUNDLED_VENUE
from gateway.venue.file import load_venue
from gateway.venue.passwords import starter_venue

app = typer.Typer()


@app.command()
def serve(
    venue: Annotated[
        Path | None, typer.Argument(metavar="[VENUE.toml]", help="Default: the bundled venue.")
    ] = None,
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the venue keeps its records.")
    ] = DEFAULT_DATA,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Port 0 picks a free port.")
    ] = None,
    log_level: logs.LogLevel = logs.LogLevel.INFO,
    log_format: logs.LogFormat = logs.LogFormat.TEXT,
) -> None:
    """Run a venue until it is stopped."""
    file = load_venue(venue or BUNDLED_VENUE)
    where = address(listen, "--listen") or file.server.listen
    logs.configure(log_level, log_format)
    from gateway.server.serve import serve as run

    run(file, data, where, lambda bound: print(f"listening on {bound}", flush=True))


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write a commented starter venue, with fresh passwords."""
    path = folder / "venue.toml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if path.exists():
            raise Failure(f"{path} exists already, and was left as it is")
        path.touch(mode=0o600)  # it holds passwords
        path.write_text(starter_venue(), encoding="utf-8")
    except OSError as error:
        raise BadInput(f"{folder}: {error.strerror}") from None
    print(f"wrote {path}\nrun it with: emporion serve {path} --data {folder / 'data'}")
    print(f"operate it with: emporion ctl --venue {path} status")


@app.command()
def check(venue: Annotated[Path, typer.Argument(metavar="VENUE.toml")]) -> None:
    """Check a venue file without running it."""
    file = load_venue(venue)
    file.check_access(file.server.listen)
    for warning in file.warnings(file.server.listen):
        print(f"warning: {venue}: {warning}", file=sys.stderr)
    setup = file.setup
    print(f"{venue} is valid")
    for section, names in (
        ("markets", setup.markets),
        ("instruments", setup.instruments),
        ("members", setup.members),
        ("sessions", file.sessions),
    ):
        shown = ", ".join(list(names)[:12]) + (f" and {len(names) - 12} more" * (len(names) > 12))
        print(f"  {section}: {shown or 'none'}")


@app.command()
def hash_password() -> None:
    """Print a password_hash for a password that is typed or piped in."""
    from gateway.fix import secrets

    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = sys.stdin.buffer.readline().decode("utf-8-sig", "surrogateescape").rstrip("\r\n")
    if not password or not password.isprintable():
        raise BadInput("a password must be UTF-8 text, not empty and with no control characters")
    print(secrets.hash_password(password))
