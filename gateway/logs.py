"""Structured logs on standard error. Values are quoted, so a member's text cannot forge a line."""

import logging
import sys
from enum import StrEnum

import structlog


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


def configure(level: LogLevel = LogLevel.INFO, style: LogFormat = LogFormat.TEXT) -> None:
    # Tracebacks stay plain: the fancy ones print local variables, which may hold a password.
    text = structlog.dev.ConsoleRenderer(
        colors=sys.stderr.isatty(),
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
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )
