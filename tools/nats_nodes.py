"""A real three-node NATS cluster on loopback, run from the configuration that is shipped."""

import asyncio
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Final, Self

from emporion.errors import Failure
from emporion.resources import CONFIG
from emporion.store.jetstream.cluster import Cluster
from emporion.store.jetstream.url import read_url
from tools.ports import free_ports

SERVER: Final = Path(sys.executable).with_name("nats-server")
_SHIPPED_PORTS: Final = (4222, 4223, 4224, 6222, 6223, 6224)
_START_SECONDS: Final = 60


class Nodes:
    """They are numbered from 1. Only the ports differ from the shipped files."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="emporion-nats-"))
        self._ports = free_ports(len(_SHIPPED_PORTS))
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        for shipped in (CONFIG / "nats").iterdir():
            text = shipped.read_text()
            for old, new in zip(_SHIPPED_PORTS, self._ports, strict=True):
                for end in '",]':
                    text = text.replace(f":{old}{end}", f":{new}{end}")
            (self.folder / shipped.name).write_text(text)

    def __enter__(self) -> Self:
        try:
            for number in (1, 2, 3):
                self.start(number)
            self._wait_for_leader()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        for number in list(self._processes):
            self.kill(number)
        shutil.rmtree(self.folder)

    def url(self, name: str) -> str:
        return f"nats://{','.join(f'127.0.0.1:{port}' for port in self._ports[:3])}/{name}"

    def start(self, number: int) -> None:
        with (self.folder / "log").open("a") as log:
            command = [str(SERVER), "-c", f"node-{number}.conf"]
            self._processes[number] = subprocess.Popen(command, cwd=self.folder, stderr=log)

    def kill(self, number: int) -> None:
        with self._processes.pop(number) as process:
            process.kill()

    def leader(self, name: str, *, of_lease: bool = False, whole: bool = True) -> int:
        """The node that leads a journal's stream, or its lease. `whole` waits for all three."""
        with closing(Cluster(read_url(self.url(name)))) as cluster:

            async def ask() -> int:
                info = await cluster.js.stream_info("KV_" * of_lease + cluster.stream)
                if not (info.cluster and info.cluster.leader):
                    raise TimeoutError("no leader")
                if whole and not all(each.current for each in info.cluster.replicas or ()):
                    raise TimeoutError("a node is still catching up")
                return int(info.cluster.leader.removeprefix("node-"))

            asking = cluster.persistently(ask, "waiting for every node")
            return cluster.call(asyncio.wait_for(asking, _START_SECONDS))

    def _wait_for_leader(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while "metadata leader" not in (log := (self.folder / "log").read_text()).replace(
            "no metadata leader", ""
        ):
            if time.monotonic() > deadline:
                raise Failure(f"the NATS cluster did not form:\n{log[-2000:]}")
            time.sleep(0.05)
