"""Reading the store for the browser, off the trading thread."""

import asyncio
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Final, TypeVar

from emporion.console.guards import Denied
from emporion.errors import BadInput
from emporion.reports.catalogue import run_report
from emporion.reports.formats import Format, write

T = TypeVar("T")

_AT_ONCE: Final = 2
_MOST_WAITING: Final = 32


class Readers:
    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(_AT_ONCE, thread_name_prefix="console")
        self._waiting = 0

    async def run(self, work: Callable[[], T]) -> T:
        if self._waiting >= _MOST_WAITING:
            raise Denied(503, "too many reports are being read; try again")
        self._waiting += 1
        try:
            return await asyncio.wrap_future(self._threads.submit(work))
        finally:
            self._waiting -= 1

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)


def report_file(name: str, folder: Path, parameters: Mapping[str, str]) -> IO[bytes]:
    """In a temporary file, so that a slow download holds neither memory nor the store."""
    try:
        day = date.fromisoformat(parameters["date"]) if parameters.get("date") else None
    except ValueError:
        raise BadInput("date: expected one such as 2027-03-04") from None
    with run_report(name, folder, parameters.get("member") or None, day) as result:
        file = TemporaryFile()  # noqa: SIM115
        with open(file.fileno(), "w", encoding="utf-8", newline="", closefd=False) as text:
            write(result, Format.CSV, text)
    file.seek(0)
    return file
