"""Writes the data folders that every later release must open: `python -m tools.store_fixture`.

Run it again whenever an unreleased format or edition changes. The fixture of a released one is
never regenerated: it stands for users' data, so if its test fails, mend the code.
"""

import asyncio
import json
import lzma
import sys
import tarfile
from pathlib import Path
from shutil import copy, copytree
from tempfile import TemporaryDirectory
from typing import Final

from emporion.flow.scenario.player import Player
from emporion.flow.scenario.reading import read_scenario
from emporion.reports.catalogue import REPORTS, run_report
from emporion.resources import BUNDLED_VENUE
from emporion.store import schema
from tools.serve_process import ServeProcess

FIXTURES: Final = Path(__file__).parents[1] / "tests/fixtures"
RELEASED: Final = ((1, 1),)  # a release adds its format and edition here
_WEEK: Final = BUNDLED_VENUE.parent / "scenarios/clearing-week.scenario"


def figures(data: Path) -> dict[str, list[dict[str, object]]]:
    found = {}
    for name in REPORTS:
        with run_report(name, data) as result:
            found[name] = [dict(zip(result.columns, row, strict=True)) for row in result.rows]
    return found


def _play(server: ServeProcess, scenario: Path) -> None:
    asyncio.run(Player(read_scenario(scenario, server.venue_file), server.target(), "").play())


def _build(work: Path) -> None:
    """`crashed` has a journal to replay, and `stopped` is the same venue after a clean stop."""
    folder = work / "stopped"
    folder.mkdir()
    copy(_WEEK.with_suffix(".toml"), folder / "venue.toml")
    with ServeProcess(folder / "venue.toml") as server:
        server.listen()
        _play(server, _WEEK)
        server.terminate()
        server.listen()
        _play(server, FIXTURES / "store.scenario")
        server.kill()
        copytree(folder, work / "crashed")
        server.listen()
        server.terminate()
    for each in work.iterdir():
        (each / "figures.json").write_text(json.dumps(figures(each / "data")), encoding="utf-8")


def _anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo | None:
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return None if member.name.endswith(("-shm", ".out", ".log")) else member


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
