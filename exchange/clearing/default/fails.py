"""Whose fault it is that something overdue has not settled (C60)."""

from enum import StrEnum
from typing import NamedTuple

from exchange.clearing.books import Books
from exchange.clearing.ledger import HOUSE
from exchange.clearing.position_state import Position
from exchange.clearing.settlement import blocks
from exchange.clearing.settlement.cycles import open_in
from exchange.clearing.settlement.delivery import standings
from exchange.clearing.settlement.payments import cash_needed, unpaid_buys
from exchange.clearing.settlement.state import BatchState
from exchange.orders import SELL
from exchange.units import Cents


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


def fails(books: Books, member: str = "") -> list[Fail]:
    """A leg that waits only for the other side is not a fail."""
    found = (fail for _, some in fails_by_batch(books) for fail in some)
    return [fail for fail in found if member in ("", fail.position.member)]


def fails_by_batch(books: Books) -> list[tuple[BatchState, list[Fail]]]:
    """Oldest first. Cash that an older batch needs does not count again for a newer one."""
    spoken_for: dict[str, Cents] = {}
    return [(batch, _fails_in(books, batch, spoken_for)) for batch in _overdue(books)]


def spare_cash(books: Books, operator: str) -> Cents:
    """C60: what its overdue buys and variation margin do not need."""
    needed = -sum(
        a.payment.amount for a in books.derivatives.arrears if a.payment.member == operator
    )
    for batch in _overdue(books):
        positions = open_in(books, batch)
        needed += sum(buy.value for buy, _ in blocks.pairs(positions) if buy.settler == operator)
        if standing := standings(batch, positions).get(operator):
            needed += cash_needed(standing)
    return max(books.cash_of(operator) - needed, 0)


def _overdue(books: Books) -> list[BatchState]:
    overdue = [batch for batch in books.settlement.batches if batch.overdue]
    return sorted(overdue, key=lambda batch: (batch.settles, batch.trade_date))


def _fails_in(books: Books, batch: BatchState, spoken_for: dict[str, Cents]) -> list[Fail]:
    positions = open_in(books, batch)
    found = [
        Fail(each, Lack.SECURITIES, each.quantity - each.blocked)
        for each in positions
        if each.side is SELL and not each.block and each.blocked < each.quantity
    ]
    for operator, standing in standings(batch, positions).items():
        if operator != HOUSE:
            cash = max(books.cash_of(operator) - spoken_for.get(operator, 0), 0)
            found += [Fail(buy, Lack.CASH, part) for buy, part in unpaid_buys(standing, cash)]
            spoken_for[operator] = spoken_for.get(operator, 0) + cash_needed(standing)
    for buy, sale in blocks.pairs(positions):
        if not blocks.can_deliver(books, sale):
            found.append(Fail(sale, Lack.SECURITIES, sale.quantity))
        if not blocks.can_pay(books, buy):
            found.append(Fail(buy, Lack.CASH, buy.quantity))
    return found
