"""The real `emporion serve` command as a process. Every tool that needs one starts it here."""

import asyncio
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final, Self

import tomli_w

from emporion.config.venue_file import load_venue
from emporion.errors import Failure
from emporion.flow.private.plan import plan_venue
from emporion.flow.target import Target
from emporion_testkit.login import Address
from exchange.base.settings import Table
from tools.ports import free_ports

_PATIENCE_SECONDS: Final = 90
_LOOK_SECONDS: Final = 0.005


@contextmanager
def temporary_venue(settings: Table) -> Iterator[Path]:
    """The file of the tests' venue with these settings laid over it, in a temporary folder."""
    with TemporaryDirectory(prefix="emporion-") as folder:
        path = Path(folder, "venue.toml")
        path.write_text(tomli_w.dumps(plan_venue(None, settings)[1]), encoding="utf-8")
        yield path


class ServeProcess:
    """It can be started again on the same port and data. As a context, it ends by `kill -9`.

    Its data, output and log are kept under `name`, beside the venue file. `journal` is a
    JetStream URL. With `console`, the web console listens on a free port.
    """

    def __init__(
        self, venue_file: Path, name: str = "data", *, journal: str = "", console: bool = False
    ) -> None:
        self.venue_file = venue_file
        self.data = venue_file.with_name(name)
        self.address = Address("127.0.0.1", free_ports(1)[0])
        self._journal = ["--journal", journal] if journal else []
        self._console = "127.0.0.1:0" if console else "none"
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.kill()

    @property
    def process(self) -> subprocess.Popen[bytes]:
        assert self._process is not None
        return self._process

    @property
    def output(self) -> str:
        return self.data.with_suffix(".out").read_text()

    @property
    def log(self) -> str:
        return self.data.with_suffix(".log").read_text()

    def target(self) -> Target:
        return Target(load_venue(self.venue_file), self.address)

    def start(self, *options: str) -> None:
        """It does not wait. `options` take the place of --listen and --console."""
        options = options or ("--listen", str(self.address), "--console", self._console)
        # The paths are relative, because a start records the name of its venue file.
        serve = ["serve", self.venue_file.name, "--data", self.data.name, *self._journal, *options]
        with (
            self.data.with_suffix(".out").open("w") as out,
            self.data.with_suffix(".log").open("a") as log,
        ):
            command = [sys.executable, "-P", "-m", "emporion", *serve]
            self._process = subprocess.Popen(command, cwd=self.data.parent, stdout=out, stderr=log)

    def listen(self) -> None:
        """Start, and return once members can connect."""
        self.start()
        self.wait_for("listening on")

    def wait_for(self, words: str) -> str:
        """Wait until it prints a line with these words, and return the rest of that line."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            has_ended = self.process.poll() is not None
            rest, whole, _ = self.output.partition(words)[2].partition("\n")
            if whole:
                return rest.strip()
            if has_ended or time.monotonic() > deadline:
                raise Failure(f"server {self.data.name} never said {words!r}:\n{self.log[-2000:]}")
            time.sleep(_LOOK_SECONDS)

    def terminate(self) -> int:
        """Send SIGTERM, and return the exit status."""
        self.process.terminate()
        return self.process.wait(_PATIENCE_SECONDS)

    def kill(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()

    # The same waits, for a caller whose event loop must keep its FIX clients running.

    async def says(self, words: str) -> str:
        return await asyncio.to_thread(self.wait_for, words)

    async def stop(self) -> int:
        return await asyncio.to_thread(self.terminate)

    async def ended(self) -> int:
        return await asyncio.to_thread(self.process.wait, _PATIENCE_SECONDS)
