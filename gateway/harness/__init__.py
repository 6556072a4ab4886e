"""The names that `emporion_testkit` had in earlier releases. It holds only re-exports."""

from emporion_testkit import (
    Client,
    CommandRefused,
    Disconnected,
    LogonRefused,
    Operator,
    PrivateVenue,
    Received,
    Trader,
)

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
