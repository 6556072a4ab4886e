"""Commands that create, check and run a venue."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from emporion import logs
from emporion.cli.journal import journal_url
from emporion.cli.options import DEFAULT_DATA, address
from emporion.errors import BadInput, Failure
from emporion.resources import BUNDLED_VENUE, CONFIG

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
    console: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The web console's address, or none.")
    ] = None,
    journal: Annotated[
        str | None,
        typer.Option(
            metavar="nats://HOST:PORT/NAME",
            envvar="EMPORION_JOURNAL",
            help="Keep the journal on NATS JetStream, and stand by if it has a primary.",
        ),
    ] = None,
    follow: Annotated[
        bool, typer.Option("--follow", help="With --journal: keep a copy, and never take over.")
    ] = False,
    log_level: logs.LogLevel = logs.LogLevel.INFO,
    log_format: logs.LogFormat = logs.LogFormat.TEXT,
) -> None:
    """Run a venue until it is stopped."""
    from emporion.config.venue_file import load_venue, read_console
    from emporion.server.quickfix_check import check_quickfix

    file = load_venue(venue or BUNDLED_VENUE)
    where = address(listen, "--listen") or file.server.listen
    try:
        at = file.server.console if console is None else read_console(console)
    except ValueError as error:
        raise BadInput(f"--console: {error}") from None
    url = journal_url(journal) if journal else None
    if follow and url is None:
        raise BadInput("--follow needs --journal")
    if follow and listen:
        raise BadInput("--listen: a follower takes no FIX connections")
    if warning := check_quickfix():
        print(f"warning: {warning}", file=sys.stderr)
    logs.configure(log_level, log_format)
    from emporion.server.console_site import BUNDLED, ConsoleSite
    from emporion.server.serve import Launch
    from emporion.server.serve import serve as serve_alone

    def saying(words: str) -> Callable[[object], None]:
        return lambda place: print(words, place, flush=True)

    chosen = bool(console) or at != BUNDLED
    site = ConsoleSite(at, saying("console on"), chosen) if at else None
    launch = Launch(file, data, where, saying("listening on"), site)
    if url is None:
        serve_alone(launch)
    else:
        from emporion.server.replicated import serve_replicated

        serve_replicated(launch, url, lambda: saying("following")(url), only_follow=follow)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    power: Annotated[bool, typer.Option("--power", help="A power market, not shares.")] = False,
    shares: Annotated[bool, typer.Option("--shares", help="With --power, both.")] = False,
) -> None:
    """Write a commented starter venue, with fresh passwords."""
    from emporion.config.passwords import starter_venue

    path, starter = folder / "venue.toml", starter_venue()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if path.exists():
            raise Failure(f"{path} exists already, and was left as it is")
        path.touch(mode=0o600)  # it holds passwords
        path.write_text(_with_power(starter, shares) if power else starter, encoding="utf-8")
    except OSError as error:
        raise BadInput(f"{folder}: {error.strerror}") from None
    print(f"wrote {path}\nrun it with: emporion serve {path} --data {folder / 'data'}")
    print(f"operate it with: emporion ctl --venue {path} status")


def _with_power(starter: str, shares: bool) -> str:
    """The two bundled files have the same sessions, and the starter's have fresh passwords."""
    power = (CONFIG / "power.toml").read_text(encoding="utf-8")
    if not shares:
        return power[: power.index("[sessions.")] + starter[starter.index("[sessions.") :]
    market = power[power.index("[markets.") : power.index("[members.")]
    starter = starter.replace("one share market", "shares and power", 1)
    return starter.replace("[members.", f"{market}[members.", 1)


@app.command()
def check(venue: Annotated[Path, typer.Argument(metavar="VENUE.toml")]) -> None:
    """Check a venue file without running it."""
    from emporion.config.series import first_instruments
    from emporion.config.venue_file import load_venue, most_exposed

    file = load_venue(venue)
    exposed = most_exposed(file.server.listen, file.server.console)
    file.check_access(exposed)
    for warning in file.warnings(exposed):
        print(f"warning: {venue}: {warning}", file=sys.stderr)
    setup = file.setup
    print(f"{venue} is valid")
    series: dict[str, list[str]] = {name: [] for name in ("", *setup.products)}
    for symbol, instrument in first_instruments(file).items():
        series[instrument.product_name].append(symbol)
    for section, names in (
        ("markets", setup.markets),
        ("instruments", series[""]),
        *((f"series of {name}", series[name]) for name in setup.products),
        ("members", setup.members),
        ("sessions", file.sessions),
    ):
        shown = ", ".join(list(names)[:12]) + (f" and {len(names) - 12} more" * (len(names) > 12))
        print(f"  {section}: {shown or 'none'}")


@app.command()
def hash_password() -> None:
    """Print a password_hash for a password that is typed or piped in."""
    from gateway.session import passwords

    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = sys.stdin.buffer.readline().decode("utf-8-sig", "surrogateescape").rstrip("\r\n")
    if not password or not password.isprintable():
        raise BadInput("a password must be UTF-8 text, not empty and with no control characters")
    print(passwords.hash_password(password))
