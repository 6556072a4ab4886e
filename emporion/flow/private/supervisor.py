"""The process that answers the test kit's requests about one private venue."""

import json
import os
import shutil
import signal
import socket
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

from emporion.config.toml import parse_toml
from emporion.errors import BadInput, Failure
from emporion.flow.private.plan import plan_venue
from emporion.flow.private.process import VenueProcess
from emporion.flow.target import describe
from emporion.reports.catalogue import run_report
from emporion_testkit.venue import Description
from exchange.base.settings import Table
from gateway.session.address import Address


def supervise(channel: socket.socket) -> None:
    """When the kit closes `channel`, or is killed, end the venue and delete its folder."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for each in (signal.SIGTERM, signal.SIGHUP):  # sent to the tests' whole process group
        signal.signal(each, signal.SIG_IGN)
    supervisor = _Supervisor(channel)
    try:
        for line in channel.makefile("rb"):
            channel.sendall(json.dumps(supervisor.answer(json.loads(line))).encode() + b"\n")
    finally:
        supervisor.close()


class _Supervisor:
    def __init__(self, channel: socket.socket) -> None:
        self._channel = channel
        self._folder: Path | None = None
        self._process: VenueProcess | None = None
        self._actions: dict[str, Callable[..., object]] = {
            "prepare": self._prepare,
            "start": self._start,
            "running": lambda: self._process is not None and self._process.running,
            "stop": lambda: self._end(cleanly=True),
            "kill": lambda: self._end(cleanly=False),
            "report": self._report,
        }

    def answer(self, request: dict[str, Any]) -> dict[str, object]:
        if os.environ != request["environment"]:  # a test may set a password_env, for example
            os.environ.clear()
            os.environ.update(request["environment"])
            time.tzset()
        try:
            return {"result": self._actions[request["action"]](**request["arguments"])}
        except Failure as failure:
            return {"error": str(failure), "bad_input": isinstance(failure, BadInput)}
        except Exception:
            return {"error": traceback.format_exc(), "bad_input": False}

    def close(self) -> None:
        self._end(cleanly=False)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _prepare(
        self, folder: str, directory: str, path: str | None, settings: Table | str
    ) -> Description:
        self._folder = Path(folder)
        os.chdir(directory)
        try:
            changes = parse_toml(settings) if isinstance(settings, str) else settings
        except ValueError as error:
            raise BadInput(f"settings: {error}") from None
        file, written = plan_venue(Path(path) if path else None, changes)
        (self._folder / "venue.toml").write_text(tomli_w.dumps(written), encoding="utf-8")
        (self._folder / "log").touch()
        return describe(file)

    def _start(self, host: str, port: int) -> dict[str, object]:
        assert self._folder is not None
        if self._process is not None:
            raise Failure("the venue is running already")
        process = self._process = VenueProcess(self._folder, Address(host, port), self._channel)
        return {"address": process.address, "console_url": process.console_url, "pid": process.pid}

    def _end(self, *, cleanly: bool) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.stop() if cleanly else process.kill()

    def _report(self, name: str) -> list[dict[str, object]]:
        assert self._folder is not None
        with run_report(name, self._folder / "data") as result:
            return [dict(zip(result.columns, row, strict=True)) for row in result.rows]
