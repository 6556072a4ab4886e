"""The process of a private venue. It stops when its parent does, however the parent ends."""

import os
import signal
import sys
import threading
from pathlib import Path

from gateway import logs
from gateway.errors import Failure
from gateway.server.serve import serve
from gateway.venue.address import read_address
from gateway.venue.file import load_venue


def _stop_when_input_closes() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_when_input_closes, daemon=True).start()
    logs.configure()
    venue, data, listen = sys.argv[1:]
    try:
        serve(
            load_venue(Path(venue)),
            Path(data),
            read_address(listen),
            lambda a: print(a, flush=True),
        )
    except Failure as failure:
        sys.exit(str(failure))
