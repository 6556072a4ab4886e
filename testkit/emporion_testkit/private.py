"""A venue of a test's own: a separate process, on a free loopback port, with its own data."""

import asyncio
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from emporion_testkit.command import find_command
from emporion_testkit.errors import BadInput
from emporion_testkit.launcher import Supervisor, start_supervisor
from emporion_testkit.login import Address
from emporion_testkit.venue import Description, Venue


class PrivateVenue(Venue):
    """`path` is a venue file; `settings` is TOML text, or a dict of that shape, laid over it.

    `program` is the `emporion` command as a list of words, in place of the one that the kit finds.
    """

    def __init__(
        self,
        path: Path | str | None = None,
        settings: Mapping[str, Any] | str = "",
        *,
        program: Sequence[str] = (),
    ) -> None:
        if not isinstance(settings, Mapping | str):
            raise BadInput(f"settings: expected TOML text or a dict, not {settings!r}")
        self.console_url = ""  # once started, if `settings` gave venue.console
        self.pid: int | None = None  # from `start` until `stop` or `kill`
        self._program = program or find_command()
        self._plan = {"directory": Path.cwd(), "path": path or None, "settings": settings}
        super().__init__(self._prepare(), Address("127.0.0.1", 0))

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
    def data(self) -> Path:
        return self.folder / "data"

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(encoding="utf-8")

    @property
    def running(self) -> bool:
        return self.pid is not None and self._supervisor.call("running")

    def start(self) -> None:
        """After `stop` or `kill`, it starts again with the same data and port."""
        if not self._release.alive:
            self._prepare()
        started = self._supervisor.call("start", host=self.address.host, port=self.address.port)
        self.address = Address(*started["address"])
        self.console_url, self.pid = started["console_url"], started["pid"]

    def stop(self) -> None:
        """As on SIGTERM: log everyone out and take a snapshot."""
        self._drop_clients()
        self._end("stop")

    def kill(self) -> None:
        """As `kill -9`."""
        self._end("kill")
        self._drop_clients()

    def close(self) -> None:
        """End the process and delete its data."""
        self._release()
        self.pid = None
        self._drop_clients()

    def command(self, line: str) -> str:
        """For a test with no event loop: log on as the operator, run one line, and log out."""

        async def send() -> str:
            async with await self.operator() as operator:
                return await operator.command(line)

        with ThreadPoolExecutor(1) as thread:  # in case this thread has a loop after all
            return thread.submit(asyncio.run, send()).result()

    def report(self, name: str) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = self._supervisor.call("report", name=name)
        return rows

    def _prepare(self) -> Description:
        """Check the settings, and write them to a new folder as venue.toml."""
        self._supervisor = start_supervisor(self._program)
        self.folder = Path(tempfile.mkdtemp(prefix="emporion-"))
        self._release = weakref.finalize(self, _release, self._supervisor, self.folder)
        try:
            found: Description = self._supervisor.call("prepare", folder=self.folder, **self._plan)
        except BaseException:
            self._release()
            raise
        return found

    def _end(self, action: str) -> None:
        if self.pid is not None:
            self.pid = None
            self._supervisor.call(action)

    def _drop_clients(self) -> None:
        for client in self.clients:
            with suppress(RuntimeError):  # its event loop may have closed already
                client.disconnect()


def _release(supervisor: Supervisor, folder: Path) -> None:
    supervisor.close()
    shutil.rmtree(folder, ignore_errors=True)  # in case the supervisor never learnt of it
