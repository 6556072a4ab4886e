"""A venue of a test's own: a separate process, on a free loopback port, with its own data."""

import asyncio
import selectors
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Final, Self

import tomli_w

from emporion.config.tls import FILE_KEYS, located
from emporion.config.toml import parse_toml, read_toml, with_full_paths
from emporion.config.venue_file import VenueFile, read_venue
from emporion.errors import Failure
from emporion.reports.catalogue import run_report
from emporion.resources import BUNDLED_VENUE
from exchange.base.settings import Table
from gateway.harness.target import Target
from gateway.session.address import Address, read_address

_START_SECONDS: Final = 60
_STOP_SECONDS: Final = 30

# The bundled venue, made repeatable.
_FOR_TESTS: Final = """
venue = { clock = "manual", start = 2027-03-04T10:00:00, seed = 1, sync = false }
markets.EQ.random_end = "0s"
"""


def overlaid(base: Table, changes: Table) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = overlaid(base[key], value) if nested else value
    return merged


def plan_venue(path: Path | None, settings: Table) -> tuple[VenueFile, dict[str, Any]]:
    """The checked venue, and the text of its file as data. Raises BadInput."""
    base = read_toml(path) if path else overlaid(read_toml(BUNDLED_VENUE), parse_toml(_FOR_TESTS))
    if isinstance(table := base.get("venue"), Mapping):  # that port is the real venue's
        base = {**base, "venue": {key: table[key] for key in table if key != "console"}}
    written = overlaid(overlaid({"venue": {"faults": True}}, base), settings)
    file = read_venue(path or BUNDLED_VENUE, written)
    written = with_full_paths(written, file.path)
    for name, session in file.sessions.items():
        if session.dictionary:  # now a full path, which holds wherever the copy is written
            written = overlaid(written, {"sessions": {name: {"dictionary": session.dictionary}}})
        if session.client_certificate:
            own = {"client_certificate": str(located(file, session.client_certificate))}
            written = overlaid(written, {"sessions": {name: own}})
    for key in FILE_KEYS:
        if name := getattr(file.server, key):
            written = overlaid(written, {"venue": {key: str(located(file, name))}})
    return file, written


class PrivateVenue(Target):
    """`path` is a venue file; `settings` is TOML text, or a dict of that shape, laid over it."""

    def __init__(self, path: Path | str | None = None, settings: Table | str = "") -> None:
        changes = parse_toml(settings) if isinstance(settings, str) else settings
        file, self._written = plan_venue(Path(path) if path else None, changes)
        super().__init__(file, Address("127.0.0.1", 0))
        self.console_url = ""  # once started, if `settings` gave venue.console
        self._folder: Path | None = None
        self._process: subprocess.Popen[str] | None = None

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def folder(self) -> Path:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="emporion-"))
            (self._folder / "venue.toml").write_text(tomli_w.dumps(self._written), encoding="utf-8")
        return self._folder

    @property
    def data(self) -> Path:
        return self.folder / "data"

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(encoding="utf-8")

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        """After `stop` or `kill`, it starts again with the same data and port."""
        if self._process is not None:
            raise Failure("the venue is running already")
        arguments = [str(self.folder), str(self.address)]
        with (self.folder / "log").open("a") as log:
            process = self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "gateway.harness.child", *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        assert process.stdout is not None
        with selectors.DefaultSelector() as selector:
            selector.register(process.stdout, selectors.EVENT_READ)
            line = process.stdout.readline() if selector.select(_START_SECONDS) else ""
        if not line:
            self.kill()
            raise Failure(f"the venue did not start:\n{self.log}")
        self.address = read_address(line)
        if self.file.server.console:
            self.console_url = process.stdout.readline().strip()

    def stop(self) -> None:
        """As on SIGTERM: log everyone out and take a snapshot."""
        self._drop_clients()
        if self._process is not None:
            self._process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_STOP_SECONDS)
        self.kill()

    def kill(self) -> None:
        """As `kill -9`."""
        if self._process is not None:
            with self._process as process:
                process.kill()
            self._process = None
        self._drop_clients()

    def close(self) -> None:
        """End the process and delete its data."""
        self.kill()
        if self._folder is not None:
            shutil.rmtree(self._folder)
            self._folder = None

    def command(self, line: str) -> str:
        """For a test with no event loop: log on as the operator, run one line, and log out."""

        async def send() -> str:
            async with await self.operator() as operator:
                return await operator.command(line)

        with ThreadPoolExecutor(1) as thread:  # in case this thread has a loop after all
            return thread.submit(asyncio.run, send()).result()

    def report(self, name: str) -> list[dict[str, Any]]:
        with run_report(name, self.data) as result:
            return [dict(zip(result.columns, row, strict=True)) for row in result.rows]

    def _drop_clients(self) -> None:
        for client in self.clients:
            with suppress(RuntimeError):  # its event loop may have closed already
                client.disconnect()
