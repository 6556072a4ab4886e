"""A real `emporion serve --journal` process, which can be started again on the same folder."""

import asyncio
import subprocess
import sys
from pathlib import Path
from typing import Final

from emporion.errors import Failure
from gateway.session.address import Address
from tools.nats_nodes import free_ports

_PATIENCE_SECONDS: Final = 90
_LOOK_SECONDS: Final = 0.01


class ReplicatedServer:
    """Its data, output and log are kept under `name`, beside the venue file."""

    def __init__(self, venue_file: Path, name: str, url: str) -> None:
        self.data = venue_file.with_name(name)
        self.address = Address("127.0.0.1", free_ports(1)[0])
        self._arguments = ["serve", str(venue_file), "--data", str(self.data), "--journal", url]
        self._process: subprocess.Popen[bytes] | None = None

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

    def start(self, *options: str) -> None:
        options = options or ("--listen", str(self.address), "--console", "none")
        with (
            self.data.with_suffix(".out").open("w") as out,
            self.data.with_suffix(".log").open("a") as log,
        ):
            command = [sys.executable, "-m", "gateway", *self._arguments, *options]
            self._process = subprocess.Popen(command, stdout=out, stderr=log)

    async def says(self, words: str) -> None:
        deadline = asyncio.get_running_loop().time() + _PATIENCE_SECONDS
        while words not in self.output:
            if self.process.poll() is not None or asyncio.get_running_loop().time() > deadline:
                raise Failure(f"server {self.data.name} never said {words!r}:\n{self.log[-2000:]}")
            await asyncio.sleep(_LOOK_SECONDS)

    async def ended(self) -> int:
        return await asyncio.to_thread(self.process.wait, _PATIENCE_SECONDS)

    async def stop(self) -> int:
        self.process.terminate()
        return await self.ended()

    def kill(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
