"""Commands that play scenarios."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from emporion.cli.options import address
from emporion.errors import BadInput
from emporion.resources import CONFIG, DEMO
from gateway.codec.versions import Version

app = typer.Typer()


@app.command()
def demo(
    live: Annotated[
        bool, typer.Option("--live", help="Keep a simulated market running, with its console.")
    ] = False,
) -> None:
    """Play a whole trading day over real FIX connections, and show the obligations."""
    import asyncio

    from emporion.flow.private.own import check_can_launch, private_venue

    check_can_launch()
    if live:
        from emporion.flow.simulation.live import run_live

        asyncio.run(run_live())
        return
    from rich.console import Console

    from emporion.flow.scenario.player import Player
    from emporion.flow.scenario.reading import read_scenario
    from emporion.flow.scenario.transcript import Transcript
    from emporion.reports.catalogue import run_report
    from emporion.reports.formats import Format, write

    scenario = read_scenario(DEMO)
    with private_venue(scenario.venue_path, scenario.settings) as venue:
        print(f"Emporion is listening on {venue.address}, and its members are logging on.")
        asyncio.run(Player(scenario, venue, "", Transcript(Console(soft_wrap=True))).play())
        with run_report("obligations", venue.data) as obligations:
            write(obligations, Format.TABLE, sys.stdout)
    print(f"\nThat day is scripted in {DEMO}\nRun a venue of your own with: emporion serve")


@app.command()
def run(
    scenarios: Annotated[
        list[Path], typer.Argument(metavar="SCENARIO...", help="Files, or folders of *.scenario.")
    ],
    venue: Annotated[
        Path | None,
        typer.Option(
            metavar="VENUE.toml", help="For scenarios that name none. Default: the bundled one."
        ),
    ] = None,
    connect: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="Drive this running venue, not a private one."),
    ] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(metavar="VERSION", help="Put the members on 4.2, 4.4 or 5.0sp2. Repeatable."),
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Show each step as it is played.")
    ] = False,
    jobs: Annotated[
        int, typer.Option("--jobs", "-j", min=1, metavar="N", help="Play this many at once.")
    ] = 1,
) -> None:
    """Play scripted orders and check the replies. `emporion examples` has some to start from."""
    from concurrent.futures import ThreadPoolExecutor

    from rich.console import Console

    from emporion.flow.private.own import check_can_launch
    from emporion.flow.scenario.junit import junit_xml
    from emporion.flow.scenario.running import plan, play
    from emporion.flow.scenario.transcript import Transcript

    target = address(connect, "--connect")
    if target and fix:
        raise BadInput("--fix cannot go with --connect: a running venue's file sets the versions")
    if jobs > 1 and (target or verbose):
        raise BadInput("--jobs cannot go with --connect or --verbose, which play one at a time")
    runs = plan(scenarios, venue, _versions(fix or []), private=target is None)
    if target is None:
        check_can_launch()
    if junit:
        _write(junit, b"")  # so that a bad path is found now, and no stale result stays
    watcher = Transcript(Console(soft_wrap=True)) if verbose else None
    outcomes = []
    with ThreadPoolExecutor(jobs) as pool:
        for outcome in (pool.map if jobs > 1 else map)(lambda r: play(r, target, watcher), runs):
            outcomes.append(outcome)
            verdict = "FAIL" if outcome.failure else "skip" if outcome.skipped else "ok"
            note = outcome.skipped or f"{outcome.seconds:.1f}s"
            guarded = sum(not line.applies for line in outcome.run.scenario.lines)
            if guarded and not outcome.skipped:
                note += f"; lines for other FIX versions: {guarded}"
            print(f"{verdict:4} {outcome.run.name} ({note})", flush=True)
            if outcome.failure:
                print(f"{outcome.failure}\n", flush=True)
    if junit:
        _write(junit, junit_xml(outcomes))
    failed = sum(bool(each.failure) for each in outcomes)
    skipped = sum(bool(each.skipped) for each in outcomes)
    tail = f", {skipped} skipped" if skipped else ""
    print(f"{len(outcomes) - failed - skipped} passed, {failed} failed{tail}")
    raise typer.Exit(1 if failed else 0)


@app.command()
def examples(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A new folder to copy them to.")
    ] = None,
) -> None:
    """List the example scenarios, or copy them to a folder."""
    shipped = CONFIG / "scenarios"
    if folder is None:
        print(DEMO, *sorted(shipped.rglob("*.scenario")), sep="\n")
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise BadInput(f"{folder}: the folder is not empty")
        shutil.copy(DEMO, folder)
        if shipped.is_dir():
            shutil.copytree(shipped, folder, dirs_exist_ok=True)
    except OSError as error:
        raise BadInput(f"{folder}: {error.strerror}") from None
    print(f"Copied the examples. Play them with: emporion run {folder}")


def _versions(written: list[str]) -> list[Version]:
    from exchange.base import values

    try:
        return [values.one_of(Version)(each) for each in written]
    except ValueError as error:
        raise BadInput(f"--fix: {error}") from None


def _write(path: Path, content: bytes) -> None:
    if path.suffix == ".scenario":  # as in `emporion run --junit *.scenario`
        raise BadInput(f"--junit: {path} is a scenario; name a file for the results")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise BadInput(f"--junit: {path}: {error.strerror}") from None
