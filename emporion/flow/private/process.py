"""A private venue's own process. It is forked from its supervisor, and ends if that does."""

import multiprocessing
import os
import signal
import socket
import sys
import threading
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Final

from emporion import logs
from emporion.config.venue_file import load_venue
from emporion.errors import Failure
from emporion.server.console_site import ConsoleSite
from emporion.server.serve import Launch, serve
from gateway.session.address import Address

_START_SECONDS: Final = 60
_STOP_SECONDS: Final = 30
_FORKS: Final = multiprocessing.get_context("fork")


class VenueProcess:
    def __init__(self, folder: Path, listen: Address, inherited: socket.socket) -> None:
        """Return once the venue listens. The new process closes its copy of `inherited`."""
        ready, tell = _FORKS.Pipe(duplex=False)
        self._process = _FORKS.Process(target=_serve, args=(folder, listen, tell, inherited))
        with ready:
            with tell:
                self._process.start()
            try:
                self.address: Address = _next(ready)
                self.console_url: str = _next(ready)
            except EOFError:
                self.kill()
                log = (folder / "log").read_text(encoding="utf-8")
                raise Failure(f"the venue did not start:\n{log}") from None
        self.pid = self._process.pid

    @property
    def running(self) -> bool:
        return self._process.is_alive()

    def stop(self) -> None:
        self._process.terminate()
        self._process.join(_STOP_SECONDS)
        self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()


def _next(ready: Connection) -> Any:
    if not ready.poll(_START_SECONDS):
        raise EOFError
    return ready.recv()


def _serve(folder: Path, listen: Address, tell: Connection, inherited: socket.socket) -> None:
    os.close(inherited.detach())
    for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(each, signal.SIG_DFL)
    with (folder / "log").open("a") as log:
        os.dup2(log.fileno(), sys.stderr.fileno())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    logs.configure()

    def listening(address: Address) -> None:
        tell.send(address)
        if site is None:
            tell.send("")

    try:
        file = load_venue(folder / "venue.toml")
        site = ConsoleSite(file.server.console, tell.send) if file.server.console else None
        serve(Launch(file, folder / "data", listen, listening, site))
    except Failure as failure:
        sys.exit(str(failure))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
