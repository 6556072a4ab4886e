"""`emporion testkit`: imports the server once, and forks a supervisor for each private venue.

emporion_testkit/launcher.py is the other side, and describes the protocol.
"""

import gc
import json
import os
import signal
import socket
import sys

from emporion import __version__
from emporion.errors import BadInput
from emporion.server.quickfix_check import check_quickfix


def run_launcher() -> None:
    """Return when the kit closes its socket."""
    try:
        kit = socket.socket(fileno=os.dup(sys.stdin.fileno()))
    except OSError:
        raise BadInput("this command is for the test kit; its input must be a socket") from None
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the kit decides what Ctrl-C means
    greeting = {"version": __version__, "warning": check_quickfix()}
    from emporion.flow.private.supervisor import supervise

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that no ended supervisor stays as a zombie
    gc.freeze()  # or each fork would copy every page that the collector visits
    with kit:
        kit.sendall(json.dumps(greeting).encode() + b"\n")
        while descriptors := socket.recv_fds(kit, 1, 1)[1]:
            with socket.socket(fileno=descriptors[0]) as channel:
                if os.fork() == 0:
                    try:
                        kit.close()
                        supervise(channel)
                    finally:
                        os._exit(0)
