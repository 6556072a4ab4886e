"""Open positions: the legs that are not yet settled, and the sums that are kept over them."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from msgspec.structs import replace

from exchange.base.tracked import Tracked
from exchange.base.units import Cents
from exchange.clearing.position_state import (
    BatchKey,
    Exposure,
    Key,
    ObligationKey,
    Position,
    PositionsState,
)


class Positions:
    def __init__(self, state: PositionsState, currency: str) -> None:
        self.by_id: dict[int, Position] = {}
        self.batches: dict[BatchKey, dict[int, Position]] = {}
        self.touched: set[int] = set()  # since the store last looked
        self.made_final: dict[str, int] = {}  # by member, since the members were last told
        self._currency = currency
        self._last_id = state.last_id
        self._provisional: dict[Key, Position] = {}
        self._obligations: Tracked[ObligationKey, int] = Tracked()
        self._exposures: dict[str, dict[tuple[date, str], Exposure]] = {}
        # Changes not yet in the obligations and exposures. Many trades can add to one position.
        self._unsummed: dict[int, tuple[Position, int, Cents]] = {}
        for position in state.open:
            self._index(position)
            self._sum(position, position.quantity, position.value)

    def __iter__(self) -> Iterator[Position]:
        return iter(self.by_id.values())

    def snapshot(self) -> PositionsState:
        return PositionsState(list(self.by_id.values()), self._last_id)

    @property
    def obligations(self) -> Tracked[ObligationKey, int]:
        """What each member receives: cents of the currency, or units of a security."""
        self._catch_up()
        return self._obligations

    def oblige(self, key: ObligationKey, amount: int) -> None:
        if net := self._obligations.get(key, 0) + amount:
            self._obligations.put(key, net)
        elif key in self._obligations:
            self._obligations.drop(key)

    def exposures(self, account: str) -> dict[tuple[date, str], Exposure]:
        """By trade date and symbol. Block trades carry no margin, so they are left out."""
        self._catch_up()
        return dict(sorted(self._exposures.get(account, {}).items()))

    def provisional(self, key: Key) -> Position | None:
        return self._provisional.get(key)

    def book(self, key: Key, quantity: int, value: Cents) -> Position:
        """Add a leg to the provisional position that it belongs to."""
        if (position := self._provisional.get(key)) is None:
            self._last_id += 1
            self._index(position := Position(self._last_id, *key))
        self.change(position, quantity, value)
        return position

    def change(self, position: Position, quantity: int, value: Cents) -> None:
        """A position with no quantity left is closed."""
        position.quantity += quantity
        position.value += value
        _, more, dearer = self._unsummed.get(position.id) or (position, 0, 0)
        self._unsummed[position.id] = (position, more + quantity, dearer + value)
        self.touched.add(position.id)
        if not position.quantity:
            self._close(position)

    def split(self, position: Position, quantity: int, value: Cents, **changes: object) -> Position:
        """Move unreserved quantity to a new, final position that differs by `changes`."""
        self._last_id += 1
        fresh = {"id": self._last_id, "quantity": 0, "value": 0, "reserved": 0, "final": True}
        fresh["fees"] = fees = position.fees * quantity // position.quantity
        position.fees -= fees
        self._index(part := replace(position, **(fresh | changes)))
        self.change(part, quantity, value)
        self.change(position, -quantity, -value)
        return part

    def amend(self, position: Position, **changes: object) -> Position:
        """Change anything but its amounts, and return the position that takes its place."""
        self._catch_up()
        quantity, value = position.quantity, position.value
        self.change(position, -quantity, -value)
        amended = replace(position, **changes)
        if amended.final or (twin := self._provisional.get(amended.key)) is None:
            self._index(twin := amended)
        self._catch_up()
        self.change(twin, quantity, value)
        return twin

    @contextmanager
    def supposing(self, leg: Position) -> Iterator[None]:
        """C19: inside the `with`, the account's exposures include a leg that is not booked."""
        self._catch_up()
        self._expose(leg, leg.quantity * leg.side, leg.value * leg.side)
        try:
            yield
        finally:
            self._expose(leg, -leg.quantity * leg.side, -leg.value * leg.side)

    def finalise(self, settling_by: date = date.max) -> int:
        """C20: make provisional positions final, and return how many there were."""
        done = [each for each in self._provisional.values() if each.settles <= settling_by]
        for position in done:
            del self._provisional[position.key]
            position.final = True
            self.made_final[position.member] = self.made_final.get(position.member, 0) + 1
            self.touched.add(position.id)
        return len(done)

    def _index(self, position: Position) -> None:
        self.by_id[position.id] = position
        key = BatchKey(position.trade_date, position.settles)
        self.batches.setdefault(key, {})[position.id] = position
        if not position.final:
            self._provisional[position.key] = position

    def _close(self, position: Position) -> None:
        key = BatchKey(position.trade_date, position.settles)
        del self.by_id[position.id], self.batches[key][position.id]
        if not self.batches[key]:
            del self.batches[key]
        if not position.final:
            del self._provisional[position.key]

    def _catch_up(self) -> None:
        unsummed, self._unsummed = self._unsummed, {}
        for change in unsummed.values():
            self._sum(*change)

    def _sum(self, position: Position, quantity: int, value: Cents) -> None:
        quantity, value = quantity * position.side, value * position.side
        day = position.trade_date
        for asset, amount in ((position.symbol, quantity), (self._currency, -value)):
            self.oblige(ObligationKey(day, position.settles, position.member, asset), amount)
        self._expose(position, quantity, value)

    def _expose(self, position: Position, quantity: int, value: Cents) -> None:
        if not position.block_trade:
            day = position.trade_date
            exposures = self._exposures.setdefault(position.account, {})
            had, cost = exposures.pop((day, position.symbol), (0, 0))
            if had + quantity or cost + value:
                exposures[day, position.symbol] = Exposure(had + quantity, cost + value)
