"""An order: the ticket that a member wrote, and how it stands.

These records are stored as arrays. Add a field only at the end, with a default.
"""

from enum import IntEnum, StrEnum
from typing import Final

from msgspec import Struct

from exchange.units import Price, Time, divide_half_up


class Side(IntEnum):
    """The value is the sign of the position, so `side * price` ranks either side of a book."""

    BUY = 1
    SELL = -1


BUY: Final = Side.BUY
SELL: Final = Side.SELL


class Validity(StrEnum):
    DAY = "day"
    IOC = "ioc"
    FOK = "fok"


IMMEDIATE: Final = frozenset({Validity.IOC, Validity.FOK})


class Status(StrEnum):
    OPEN = "open"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"


class Ticket(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    session: str
    member: str
    client_id: str
    symbol: str
    side: Side
    quantity: int
    price: Price | None  # None is a market order
    validity: Validity = Validity.DAY
    account: str = ""
    short: bool = False
    # The member's own labels, which the exchange only hands back.
    parties: tuple[tuple[str, str], ...] = ()
    route: tuple[tuple[str, str], ...] = ()


class Order(Struct, array_like=True, omit_defaults=True, gc=False):
    id: int
    ticket: Ticket
    price: Price | None  # where it works; a market order can be given a limit (D67)
    leaves: int
    entered: Time
    updated: Time
    stamp: int = 0  # its place in time priority
    filled: int = 0
    value: int = 0  # the sum of price times quantity over its fills
    status: Status = Status.OPEN

    @property
    def average_price(self) -> Price:
        return divide_half_up(self.value, self.filled) if self.filled else 0
