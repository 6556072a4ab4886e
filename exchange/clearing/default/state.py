"""Members in default."""

from datetime import date

from msgspec import Struct

from exchange.units import Cents


class Default(Struct):
    """It lasts until no cause is left and everything has been paid."""

    since: date
    blocked: bool = False
    insolvent: bool = False
    # C62: the value that failed, by the day on which it did, until its charge has been made.
    uncharged: dict[date, Cents] = {}
    not_surcharged: list[date] = []  # the trade dates whose self-cure deadline is still to come
    charges: Cents = 0  # unpaid
    losses: dict[str, Cents] = {}  # by account, not yet through the waterfall; negative is a gain
    owed_to_shares: dict[str, Cents] = {}  # C72: what other accounts' shares paid for it
    uncovered: Cents = 0

    @property
    def debt(self) -> Cents:
        return self.charges + sum(self.owed_to_shares.values()) + self.uncovered


class DefaultsState(Struct):
    members: dict[str, Default] = {}
    covers: int = 0  # C65: how many cover trades have been made, to take the brokers in turn
