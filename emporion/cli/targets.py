"""The running venue that a command's --venue and --connect name."""

from pathlib import Path

from emporion.cli.options import address
from emporion.config.venue_file import load_venue
from emporion.flow.target import Target
from emporion.resources import BUNDLED_VENUE


def running_venue(venue: Path | None, connect: str | None) -> Target:
    file = load_venue(venue or BUNDLED_VENUE)
    return Target(file, address(connect, "--connect") or file.server.listen)
