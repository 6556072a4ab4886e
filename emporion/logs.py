"""Structured logs on standard error. Values are quoted, so a member's text cannot forge a line."""

import logging
import os
import sys
from contextlib import suppress
from enum import StrEnum
from typing import Final

_STDERR: Final = 2


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


class _Lines:
    """A line that cannot be written is dropped: the venue matters more than its log."""

    def write(self, line: str) -> None:
        with suppress(OSError):
            os.write(_STDERR, f"{line}\n".encode(errors="backslashreplace"))

    debug = info = warning = error = critical = exception = write


def configure(level: LogLevel = LogLevel.INFO, style: LogFormat = LogFormat.TEXT) -> None:
    import structlog  # slow to import, and `--help` needs only the choices above

    if sys.stderr is None:  # closed, so the next file or socket would take its place
        os.dup2(os.open(os.devnull, os.O_WRONLY), _STDERR)
    # Tracebacks stay plain: the fancy ones print local variables, which may hold a password.
    text = structlog.dev.ConsoleRenderer(
        colors=os.isatty(_STDERR),
        repr_native_str=True,
        exception_formatter=structlog.dev.plain_traceback,
    )
    as_json = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            *(as_json if style is LogFormat.JSON else [text]),
        ],
        wrapper_class=structlog.make_filtering_bound_logger(getattr(logging, level.name)),
        logger_factory=lambda *_: _Lines(),
    )
