"""Unpack QuickFIX's own dictionaries into the virtual environment, for tests and benchmarks.

They are not ours to commit, and the prebuilt wheel leaves them out, so they come from the
official source package. Nothing is compiled.
"""

import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

STOCK = Path(sys.prefix) / "stock-dictionaries"
NAMES = ("FIX42.xml", "FIX44.xml", "FIXT11.xml", "FIX50SP2.xml")


def unpack() -> None:
    with tempfile.TemporaryDirectory(dir=sys.prefix) as scratch:
        download = ["download", "--quiet", "--disable-pip-version-check", "--no-deps"]
        subprocess.run(
            [sys.executable, "-m", "pip", *download, "--dest", scratch, "quickfix==1.16.0"],
            check=True,
        )
        unpacked = Path(scratch, "spec")
        unpacked.mkdir()
        with tarfile.open(next(Path(scratch).glob("*.tar.gz"))) as archive:
            for name in NAMES:
                member = archive.extractfile(f"quickfix-1.16.0/spec/{name}")
                assert member is not None
                (unpacked / name).write_bytes(member.read())
        unpacked.rename(STOCK)


if __name__ == "__main__" and not STOCK.exists():
    unpack()
