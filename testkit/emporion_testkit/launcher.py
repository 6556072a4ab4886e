"""The kit's side of `emporion testkit`, the hidden command that runs private venues.

Importing the server is most of a venue's start. So one launcher process imports it once, and
forks a supervisor for each private venue. The launcher's standard input is a Unix socket. The
launcher first writes a greeting there, and then receives one more socket for each supervisor.
On that socket, each request and each reply is a line of JSON. Each process ends when its socket
closes, so nothing outlives the tests, however they end.

The greeting is {"version": ..., "warning": ...}. It must keep that form in every release.
"""

import atexit
import json
import os
import shlex
import socket
import subprocess
import tempfile
import threading
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from typing import Any, Final

from emporion_testkit import __version__
from emporion_testkit.errors import BadInput, Failure

_START_SECONDS: Final = 60
_REPLY_SECONDS: Final = 300  # longer than a supervisor waits for anything
# These take effect as an interpreter starts, so a change to one needs a new launcher.
_READ_AT_START: Final = ("PYTHON", "LD_", "DYLD_")


class Supervisor:
    """The process that checks one private venue's settings, runs it and reads its reports."""

    def __init__(self, channel: socket.socket) -> None:
        channel.settimeout(_REPLY_SECONDS)
        self._channel = channel
        self._replies = channel.makefile("rb")
        self._unanswered = 0  # a call that was interrupted leaves its reply behind
        self._lock = threading.Lock()

    def call(self, action: str, **arguments: object) -> Any:
        request = {"action": action, "arguments": arguments, "environment": dict(os.environ)}
        line = json.dumps(request, default=_as_json).encode() + b"\n"
        with self._lock:
            try:
                self._channel.sendall(line)
                self._unanswered += 1
                while self._unanswered:
                    line = self._replies.readline()
                    self._unanswered -= 1
                reply = json.loads(line)
            except (OSError, ValueError):
                raise Failure("the process that supervises the venue has stopped") from None
        if "error" in reply:
            raise (BadInput if reply["bad_input"] else Failure)(reply["error"])
        return reply["result"]

    def close(self) -> None:
        """Return once the supervisor has ended its venue and deleted the venue's folder."""
        with self._channel, self._replies, suppress(OSError):
            self._channel.shutdown(socket.SHUT_WR)
            self._replies.read()


class _Launcher:
    def __init__(self, command: Sequence[str]) -> None:
        self._socket, theirs = socket.socketpair()
        with tempfile.TemporaryFile() as output:
            try:
                with theirs:
                    self._process = subprocess.Popen(
                        [*command, "testkit"], stdin=theirs.fileno(), stdout=output, stderr=output
                    )
            except OSError as error:
                self._socket.close()
                raise Failure(f"cannot run {shlex.join(command)}: {error.strerror}") from None
            try:
                greeting = self._read_greeting()
                output.seek(0)
                _check(shlex.join(command), greeting, output.read().decode(errors="replace"))
            except BaseException:
                self.close()
                raise
        atexit.register(self.close)

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def fork(self) -> Supervisor:
        ours, theirs = socket.socketpair()
        with theirs:
            socket.send_fds(self._socket, [b"."], [theirs.fileno()])
        return Supervisor(ours)

    def close(self) -> None:
        self._socket.close()
        self._process.kill()
        self._process.wait()

    def _read_greeting(self) -> dict[str, str]:
        self._socket.settimeout(_START_SECONDS)
        with self._socket.makefile("rb") as lines, suppress(OSError, ValueError):
            return dict(json.loads(lines.readline()))
        return {}


_LAUNCHERS: Final[dict[object, _Launcher]] = {}
_LOCK: Final = threading.Lock()


def start_supervisor(command: Sequence[str]) -> Supervisor:
    variables = sorted(each for each in os.environ.items() if each[0].startswith(_READ_AT_START))
    key = (*command, *variables)
    with _LOCK:
        if key not in _LAUNCHERS or not _LAUNCHERS[key].running:
            _LAUNCHERS[key] = _Launcher(command)
        return _LAUNCHERS[key].fork()


def _check(command: str, greeting: Mapping[str, str], output: str) -> None:
    version = greeting.get("version")
    if version is None and output.startswith("error: "):
        raise Failure(output.removeprefix("error: ").strip())
    if version != __version__:
        found = f"is Emporion {version}" if version else "did not answer as Emporion does"
        printed = f". It printed:\n{output.strip()}" if output.strip() else ""
        raise Failure(
            f"{command} {found}, and this test kit is pytest-emporion {__version__}. Install "
            f"both from the same release, or set EMPORION_COMMAND to the right command{printed}"
        )
    if greeting["warning"]:
        warnings.warn(greeting["warning"], RuntimeWarning, stacklevel=1)


def _as_json(value: object) -> object:
    """Settings in a dict may hold any value that TOML has, and also decimals and paths."""
    match value:
        case date() | time():
            return value.isoformat()
        case Decimal():
            return f"{value:f}"
        case os.PathLike():
            return os.fspath(value)
        case Mapping():
            return dict(value)
    raise BadInput(f"settings: {value!r} is not a value that a venue file can hold")
