"""Commands that play scenarios."""

import asyncio
import sys

import typer

app = typer.Typer()


@app.command()
def demo() -> None:
    """Play a whole trading day over real FIX connections, and show the obligations."""
    from rich.console import Console

    from gateway.harness.private import PrivateVenue
    from gateway.harness.scenario.player import Player
    from gateway.harness.scenario.reading import read_scenario
    from gateway.harness.scenario.transcript import Transcript
    from gateway.reports.catalogue import run_report
    from gateway.reports.formats import Format, write
    from gateway.resources import DEMO

    scenario = read_scenario(DEMO)
    with PrivateVenue(scenario.venue_path, scenario.settings) as venue:
        print(f"Emporion is listening on {venue.address}, and its members are logging on.")
        asyncio.run(Player(scenario, venue, "", Transcript(Console(soft_wrap=True))).play())
        with run_report("obligations", venue.data) as obligations:
            write(obligations, Format.TABLE, sys.stdout)
    print(f"\nThat day is scripted in {DEMO}\nRun a venue of your own with: emporion serve")
