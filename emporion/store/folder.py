"""The data folder: private to its owner, and held by one server at a time."""

import fcntl
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from emporion.errors import BadInput, Failure
from emporion.store import mark, schema


@contextmanager
def hold(folder: Path) -> Iterator[None]:
    """The operating system drops the lock when the process ends, however it ends."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _make_private(folder)
        lock = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o600)
    except OSError as error:
        raise BadInput(f"{folder}: cannot be used as a data folder: {error.strerror}") from None
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Failure(f"{folder}: this data folder is in use by another server") from None
        yield
    finally:
        os.close(lock)


def _make_private(folder: Path) -> None:
    """SQLite gives the files that it adds the mode of the store."""
    if folder.stat().st_mode & stat.S_ISVTX:
        raise BadInput(f"{folder}: this folder is shared by all users; name a new one inside it")
    ours = folder / "lock", folder / mark.FILE_NAME, *folder.glob(f"{schema.FILE_NAME}*")
    for path in (folder, *ours):
        with suppress(FileNotFoundError):
            if (mode := stat.S_IMODE(path.stat().st_mode)) & 0o077:
                path.chmod(mode & 0o700)
