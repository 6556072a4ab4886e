"""The `emporion` command, and `python -m emporion`."""

import os
import sys
from pathlib import Path


def main() -> None:
    _prefer_own_packages()
    from emporion.cli import main as cli

    cli.main()


def _prefer_own_packages() -> None:
    """Search a user's project last: it may have its own `gateway`, `exchange` or `quickfix`."""
    home = Path(__file__).resolve().parents[1]
    # An empty name, as from an unset PYTHONPATH, is the current folder.
    named = {Path(each).resolve() for each in ["", *os.getenv("PYTHONPATH", "").split(os.pathsep)]}

    def is_foreign(entry: str) -> bool:
        folder = Path(entry).resolve()
        clashes = any((folder / name).is_dir() for name in ("gateway", "exchange"))
        return folder != home and (folder in named or clashes)

    sys.path.sort(key=is_foreign)


if __name__ == "__main__":
    main()
