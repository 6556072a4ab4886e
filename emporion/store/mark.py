"""The number of the last commit, kept beside the store.

SQLite silently takes a missing or truncated WAL for a shorter history. The mark shows the loss.
It is set after each commit and never synced, so it may lag the store but does not lead it.
"""

import mmap
import os
from pathlib import Path
from typing import Final

FILE_NAME: Final = "last-commit"
_SIZE: Final = 8


def read_mark(folder: Path) -> int:
    """0 if there is none, as in a backup."""
    try:
        return int.from_bytes((folder / FILE_NAME).read_bytes()[:_SIZE])
    except FileNotFoundError:
        return 0


class Mark:
    """Memory-mapped: a write call would make the commit wait for the interpreter lock again."""

    def __init__(self, folder: Path, batch: int) -> None:
        file = os.open(folder / FILE_NAME, os.O_RDWR | os.O_CREAT, 0o600)
        try:
            os.write(file, batch.to_bytes(_SIZE))
            self._memory = mmap.mmap(file, _SIZE)
        finally:
            os.close(file)

    def set(self, batch: int) -> None:
        self._memory[:] = batch.to_bytes(_SIZE)

    def close(self) -> None:
        self._memory.close()
