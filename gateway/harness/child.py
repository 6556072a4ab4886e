"""The process of a private venue. It ends when its parent does, however the parent ends."""

import os
import shutil
import sys
import threading
from functools import partial
from pathlib import Path

from emporion import logs
from emporion.config.venue_file import load_venue
from emporion.errors import Failure
from emporion.server.console_site import ConsoleSite
from emporion.server.serve import Launch, serve
from gateway.session.address import read_address


def _end_when_input_closes(folder: Path) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    shutil.rmtree(folder, ignore_errors=True)  # no one is left to read it, or to delete it
    os._exit(0)


if __name__ == "__main__":
    folder, listen = Path(sys.argv[1]), read_address(sys.argv[2])
    threading.Thread(target=_end_when_input_closes, args=[folder], daemon=True).start()
    logs.configure()
    try:
        venue = load_venue(folder / "venue.toml")
        tell, at = partial(print, flush=True), venue.server.console
        serve(Launch(venue, folder / "data", listen, tell, ConsoleSite(at, tell) if at else None))
    except Failure as failure:
        sys.exit(str(failure))
