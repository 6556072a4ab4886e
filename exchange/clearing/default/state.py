"""Members in default."""

from datetime import date

from msgspec import Struct

from exchange.base.units import Cents


class Default(Struct):
    """It lasts until no cause is left and everything has been paid."""

    since: date
    blocked: bool = False
    insolvent: bool = False
    sanction: str = ""  # C75: one that blocks it until it is lifted
    # C62: the value that failed, by the day on which it did, until its charge has been made.
    uncharged: dict[date, Cents] = {}
    charges: Cents = 0  # unpaid
    losses: dict[str, Cents] = {}  # by account, not yet through the waterfall; negative is a gain
    owed_to_shares: dict[str, Cents] = {}  # C72: what other accounts' shares paid for it
    uncovered: Cents = 0

    @property
    def debt(self) -> Cents:
        return self.charges + sum(self.owed_to_shares.values()) + self.uncovered


class Unsold(Struct):
    """C68: suspended securities that the house has taken from a buyer who did not pay."""

    member: str
    account: str
    symbol: str
    quantity: int
    cost: Cents  # zero once it has been counted as a loss
    until: date


class Fine(Struct):
    member: str
    amount: Cents
    final_on: date | None  # None while it is under review
    reviewed: bool = False


class DefaultsState(Struct):
    members: dict[str, Default] = {}
    covers: int = 0  # C65: how many cover trades have been made, to take the brokers in turn
    unsold: list[Unsold] = []
    fines: dict[int, Fine] = {}  # C75: not yet due
    last_fine: int = 0
