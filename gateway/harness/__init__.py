"""Driving a venue from outside: a FIX client, private venues and scenarios.

The names below are the public API. Each is imported on first use, because pytest loads this
package in every run of every project that has Emporion installed.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gateway.harness.client import Client, CommandRefused, Operator, Trader
    from gateway.harness.connection import Disconnected, LogonRefused
    from gateway.harness.private import PrivateVenue
    from gateway.harness.received import Received

__all__ = [
    "Client",
    "CommandRefused",
    "Disconnected",
    "LogonRefused",
    "Operator",
    "PrivateVenue",
    "Received",
    "Trader",
]

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("received", "connection", "client", "private"):
                if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                    return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
