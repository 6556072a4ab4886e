"""Runs the `emporion` command: in this process where that is enough, and as a real server."""

import io
import select
import subprocess
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import tomli_w

from emporion.cli.main import main
from emporion.config.toml import parse_toml
from emporion.config.venue_file import load_venue
from emporion.flow.private.plan import plan_venue
from emporion.flow.target import Target
from gateway.session.address import read_address


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def emporion(*arguments, stdin=b""):
    """Whatever would be a traceback for a user is raised here."""
    out, err = io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", ["emporion", *map(str, arguments)]),
        patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin))),
        patch.object(sys, "excepthook", sys.excepthook),  # typer replaces it
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as ending:
            return Outcome(ending.code or 0, out.getvalue(), err.getvalue())
    return Outcome(0, out.getvalue(), err.getvalue())


def write_venue(folder, settings=""):
    """The bundled venue on a manual clock, with TOML text laid over it."""
    path = folder / "venue.toml"
    path.write_text(tomli_w.dumps(plan_venue(None, parse_toml(settings))[1]), encoding="utf-8")
    return path


def _serve_command(folder, listen, prelude):
    program = f"{prelude}\nfrom emporion.cli.main import main\nmain()"
    options = ["--data", folder / "data", "--listen", listen]
    return [sys.executable, "-c", program, "serve", folder / "venue.toml", *options]


def refused_start(folder, listen="127.0.0.1:0"):
    """`emporion serve` on the folder's venue.toml and data, where it is expected to give up."""
    command = _serve_command(folder, listen, "")
    ended = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert "Traceback" not in ended.stderr, ended.stderr
    return Outcome(ended.returncode, ended.stdout, ended.stderr)


class Server(Target):
    def __init__(self, folder, process, line):
        address = read_address(line.removeprefix("listening on "))
        super().__init__(load_venue(folder / "venue.toml"), address)
        self.process, self.line = process, line


@contextmanager
def serving(folder, prelude=""):
    """`prelude` is Python that the server runs first. It logs to `log`, and ends by kill -9."""
    command = _serve_command(folder, "127.0.0.1:0", prelude)
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        clients = []
        try:
            line = (
                process.stdout.readline() if select.select([process.stdout], [], [], 60)[0] else ""
            )
            assert line, (folder / "log").read_text()
            server = Server(folder, process, line)
            clients = server.clients
            yield server
        finally:
            process.kill()
            for client in clients:
                client.disconnect()
