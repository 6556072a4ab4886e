"""Members in default."""

from datetime import date

from msgspec import Struct

from exchange.base.units import Cents


class Default(Struct):
    """A member's default. It ends when no cause is left and everything has been paid."""

    since: date
    blocked: bool = False
    insolvent: bool = False
    sanction: str = ""  # C75: a sanction that blocks the member until it is lifted
    # C62: the failed value that has had no late charge yet, by the day of the fail.
    uncharged: dict[date, Cents] = {}
    charges: Cents = 0  # unpaid
    losses: dict[str, Cents] = {}  # by account, not yet through the waterfall; negative is a gain
    owed_to_shares: dict[str, Cents] = {}  # C72: what other accounts' fund shares paid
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
    position: int = 0  # the house's position that brings the securities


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
    set_aside: dict[str, Cents] = {}  # by client account: its cash, put in its collateral
    # C71, step 2, so far. For a client account, what it has added to its member's pool. For a main
    # account, the whole pool, which is negative if a surplus has been paid out.
    pooled: dict[str, Cents] = {}
