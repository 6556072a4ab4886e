"""Writes the data folders that every later release must open: `python -m tools.store_fixture`.

Run it again whenever an unreleased format or edition changes. The fixture of a released one is
never regenerated: it stands for users' data, so if its test fails, mend the code.
"""

import asyncio
import json
import lzma
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from shutil import copy, copytree
from tempfile import TemporaryDirectory
from typing import Final

from emporion.config.venue_file import load_venue
from emporion.flow.scenario.player import Player
from emporion.flow.scenario.reading import read_scenario
from emporion.flow.target import Target
from emporion.reports.catalogue import REPORTS, run_report
from emporion.resources import BUNDLED_VENUE
from emporion.store import schema
from gateway.session.address import read_address

FIXTURES: Final = Path(__file__).parents[1] / "tests/fixtures"
RELEASED: Final = ((1, 1),)  # a release adds its format and edition here
_WEEK: Final = BUNDLED_VENUE.parent / "scenarios/clearing-week.scenario"


def figures(data: Path) -> dict[str, list[dict[str, object]]]:
    found = {}
    for name in REPORTS:
        with run_report(name, data) as result:
            found[name] = [dict(zip(result.columns, row, strict=True)) for row in result.rows]
    return found


@contextmanager
def _serving(folder: Path, *, crash: bool) -> Iterator[Target]:
    """By relative paths, because a start records the name of its venue file."""
    serve = ["serve", "venue.toml", "--data", "data", "--listen", "127.0.0.1:0"]
    command = [sys.executable, "-m", "gateway", *serve, "--console", "none", "--log-level", "error"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            address = read_address(process.stdout.readline().removeprefix("listening on "))
            yield Target(load_venue(folder / "venue.toml"), address)
        finally:
            process.kill() if crash else process.terminate()


def _build(work: Path) -> None:
    """`crashed` has a journal to replay, and `stopped` is the same venue after a clean stop."""
    folder = work / "stopped"
    folder.mkdir()
    copy(_WEEK.with_suffix(".toml"), folder / "venue.toml")
    for path, crash in ((_WEEK, False), (FIXTURES / "store.scenario", True)):
        with _serving(folder, crash=crash) as venue:
            asyncio.run(Player(read_scenario(path, folder / "venue.toml"), venue, "").play())
    copytree(folder, work / "crashed")
    with _serving(folder, crash=False):
        pass
    for each in work.iterdir():
        (each / "figures.json").write_text(json.dumps(figures(each / "data")), encoding="utf-8")


def _anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo | None:
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return None if member.name.endswith("-shm") else member


def main() -> None:
    path = FIXTURES / f"format-{schema.FORMAT}-edition-{schema.EDITION}.tar.xz"
    if (schema.FORMAT, schema.EDITION) in RELEASED:
        sys.exit(f"{path.name} is released, and is never regenerated: raise the format or edition")
    with TemporaryDirectory() as work:
        _build(Path(work))
        with lzma.open(path, "wb") as file, tarfile.open(fileobj=file, mode="w") as archive:
            for each in sorted(Path(work).iterdir()):
                archive.add(each, each.name, filter=_anonymous)
    print(f"wrote {path}\nonce it is released, add it to RELEASED and never regenerate it")


if __name__ == "__main__":
    main()
