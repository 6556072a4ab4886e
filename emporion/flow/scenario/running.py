"""Finds scenario files, reads them all, and plays each to an outcome."""

import asyncio
from collections.abc import Iterator, Sequence
from pathlib import Path
from secrets import token_hex
from time import perf_counter
from typing import Final, NamedTuple

from emporion.errors import BadInput, Failure
from emporion.flow.private.own import private_venue
from emporion.flow.scenario.lines import Scenario
from emporion.flow.scenario.player import Player, Watcher
from emporion.flow.scenario.reading import read_scenario
from emporion.flow.target import Target
from gateway.codec.versions import Version
from gateway.session.address import Address

SUFFIX: Final = ".scenario"


class Run(NamedTuple):
    scenario: Scenario
    fix: Version | None

    @property
    def name(self) -> str:
        return f"{self.scenario.path} [{self.fix}]" if self.fix else str(self.scenario.path)


class Outcome(NamedTuple):
    run: Run
    seconds: float
    failure: str = ""
    skipped: str = ""


def plan(
    paths: Sequence[Path], venue: Path | None, versions: Sequence[Version], *, private: bool
) -> list[Run]:
    """Raises BadInput with the faults of every file, so that one attempt shows them all."""
    runs, faults = [], []
    wanted: Sequence[Version | None] = versions or [None]
    for path in dict.fromkeys(_files(paths)):
        try:
            runs += [
                Run(read_scenario(path, venue, fix, private=private), fix)
                for fix in dict.fromkeys(wanted)
            ]
        except BadInput as fault:
            faults.append(str(fault))
    if faults:
        raise BadInput("\n".join(faults))
    return runs


def _files(paths: Sequence[Path]) -> Iterator[Path]:
    for path in paths:
        found = sorted(path.rglob(f"[!.]*{SUFFIX}")) if path.is_dir() else [path]
        if not found:
            raise BadInput(f"{path}: the folder holds no *{SUFFIX} file")
        yield from found


def play(run: Run, address: Address | None = None, watcher: Watcher | None = None) -> Outcome:
    """On the venue at `address`, or else on a private one."""
    scenario, began = run.scenario, perf_counter()
    if not scenario.steps:
        return Outcome(run, 0, skipped="every line is for another FIX version")
    try:
        if address:
            target = Target(scenario.venue, address)
            asyncio.run(Player(scenario, target, f"{token_hex(3)}-", watcher).play())
        else:
            with private_venue(scenario.venue_path, scenario.settings) as venue:
                try:
                    asyncio.run(Player(scenario, venue, "", watcher).play())
                finally:
                    if not venue.running:
                        raise Failure(f"{scenario.path}: the venue stopped:\n{venue.log}")
    except Failure as failure:
        return Outcome(run, perf_counter() - began, failure=str(failure))
    return Outcome(run, perf_counter() - began)
