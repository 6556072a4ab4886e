"""Emporion's test kit: a FIX client, private venues and a pytest plugin.

The kit is a black box. It starts the venue as a command, and imports nothing of the server.
The names below are the public API. Each is imported on first use, because pytest loads this
package in every run of every project that has the kit installed.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from emporion_testkit.client import Client, Operator, Trader
    from emporion_testkit.errors import CommandRefused, Disconnected, Failure, LogonRefused
    from emporion_testkit.private import PrivateVenue
    from emporion_testkit.received import Received

__version__ = "0.1.0"
__all__ = [
    "Client",
    "CommandRefused",
    "Disconnected",
    "Failure",
    "LogonRefused",
    "Operator",
    "PrivateVenue",
    "Received",
    "Trader",
]

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("errors", "received", "client", "private"):
                if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                    return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
