"""A real server whose check of a hashed password waits until the test lets it finish."""

import socket
from contextlib import contextmanager

from argon2 import PasswordHasher

from tests.support.cli import serving

quick_hash = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1).hash

HELD_PASSWORD = "held-in-the-check"

_HOLD = """
import socket
from argon2 import PasswordHasher

def verify(hasher, hashed, offered, verify=PasswordHasher.verify):
    if offered == {password!r}:
        with socket.create_connection({address!r}) as test:
            test.recv(1)
    return verify(hasher, hashed, offered)

PasswordHasher.verify = verify
"""


@contextmanager
def serving_with_held_checks(folder):
    """Yields the server, and a function that waits for a check of `HELD_PASSWORD` to begin.

    That function returns a socket. The check goes on when the socket is closed.
    """
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(60)
        prelude = _HOLD.format(password=HELD_PASSWORD.encode(), address=listener.getsockname())
        with serving(folder, prelude) as venue:
            yield venue, lambda: listener.accept()[0]
