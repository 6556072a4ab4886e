"""Finding the member at fault when an overdue position has not settled (C60)."""

from enum import StrEnum
from typing import NamedTuple

from exchange.base.units import Cents
from exchange.clearing.ledger import HOUSE
from exchange.clearing.position_state import Position
from exchange.clearing.settlement import block_trades
from exchange.clearing.settlement.cycles import open_in
from exchange.clearing.settlement.delivery import totals_by_participant
from exchange.clearing.settlement.payments import cash_needed, unpaid_buys
from exchange.clearing.settlement.state import BatchState
from exchange.clearing.state import ClearingState
from exchange.model.orders import SELL


class Lack(StrEnum):
    SECURITIES = "securities"
    CASH = "cash"


class Fail(NamedTuple):
    position: Position
    lack: Lack
    quantity: int

    @property
    def value(self) -> Cents:
        return self.position.value_of(self.quantity)


def fails(clearing: ClearingState, member: str = "") -> list[Fail]:
    """The fails of one member, or of all. A leg that only waits for the other side is no fail."""
    found = (fail for _, some in fails_by_batch(clearing) for fail in some)
    return [fail for fail in found if member in ("", fail.position.member)]


def fails_by_batch(clearing: ClearingState) -> list[tuple[BatchState, list[Fail]]]:
    """Oldest first. Cash that an older batch needs does not count again for a newer one."""
    committed: dict[str, Cents] = {}
    return [(batch, _fails_in(clearing, batch, committed)) for batch in _overdue(clearing)]


def spare_cash(clearing: ClearingState, participant: str) -> Cents:
    """C60: the participant's cash, less what its overdue buys and variation margin need."""
    needed = -sum(
        a.payment.amount for a in clearing.derivatives.arrears if a.payment.member == participant
    )
    for batch in _overdue(clearing):
        positions = open_in(clearing, batch)
        needed += sum(
            buy.value for buy, _ in block_trades.pairs(positions) if buy.settler == participant
        )
        if totals := totals_by_participant(batch, positions).get(participant):
            needed += cash_needed(totals)
    return max(clearing.cash_of(participant) - needed, 0)


def _overdue(clearing: ClearingState) -> list[BatchState]:
    overdue = [batch for batch in clearing.settlement.batches if batch.overdue]
    return sorted(overdue, key=lambda batch: (batch.settles, batch.trade_date))


def _fails_in(
    clearing: ClearingState, batch: BatchState, committed: dict[str, Cents]
) -> list[Fail]:
    positions = open_in(clearing, batch)
    found = [
        Fail(each, Lack.SECURITIES, each.quantity - each.reserved)
        for each in positions
        if each.side is SELL and not each.block_trade and each.reserved < each.quantity
    ]
    for participant, totals in totals_by_participant(batch, positions).items():
        if participant != HOUSE:
            cash = max(clearing.cash_of(participant) - committed.get(participant, 0), 0)
            found += [Fail(buy, Lack.CASH, part) for buy, part in unpaid_buys(totals, cash)]
            committed[participant] = committed.get(participant, 0) + cash_needed(totals)
    for buy, sale in block_trades.pairs(positions):
        if not block_trades.can_deliver(clearing, sale):
            found.append(Fail(sale, Lack.SECURITIES, sale.quantity))
        if not block_trades.can_pay(clearing, buy):
            found.append(Fail(buy, Lack.CASH, buy.quantity))
    return found
