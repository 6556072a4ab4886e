"""Private venues for our own commands. They run this installation, whatever is on PATH."""

import sys
from pathlib import Path
from typing import Final

from emporion_testkit.launcher import start_supervisor
from emporion_testkit.private import PrivateVenue
from exchange.base.settings import Table

THIS_PROGRAM: Final = (sys.executable, "-P", "-m", "emporion")


def private_venue(path: Path | None = None, settings: Table | str = "") -> PrivateVenue:
    return PrivateVenue(path, settings, program=THIS_PROGRAM)


def check_can_launch() -> None:
    """Raise the Failure that every private venue would raise, such as for a broken QuickFIX."""
    start_supervisor(THIS_PROGRAM).close()
