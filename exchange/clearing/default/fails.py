"""Whose fault it is that something overdue has not settled (C60)."""

from enum import StrEnum
from typing import NamedTuple

from exchange.clearing.books import Books
from exchange.clearing.ledger import HOUSE
from exchange.clearing.positions import Position
from exchange.clearing.settlement import blocks
from exchange.clearing.settlement.cycles import open_in
from exchange.clearing.settlement.delivery import standings
from exchange.clearing.settlement.payments import cash_needed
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
    overdue = sorted(books.settlement.batches, key=lambda b: (b.settles, b.trade_date))
    found = [fail for batch in overdue if batch.overdue for fail in fails_in(books, batch)]
    return [fail for fail in found if member in ("", fail.position.member)]


def fails_in(books: Books, batch: BatchState) -> list[Fail]:
    positions = open_in(books, batch)
    found = [
        Fail(each, Lack.SECURITIES, each.quantity - each.blocked)
        for each in positions
        if each.side is SELL and not each.block and each.blocked < each.quantity
    ]
    for operator, standing in standings(batch, positions).items():
        short = cash_needed(standing) - books.cash_of(operator)
        # The smallest buys settle last (C56), so they are the ones left unpaid.
        for buy in sorted(standing.buys, key=lambda buy: (buy.quantity, -buy.id)):
            if short > 0 and operator != HOUSE and buy.value > 0:
                quantity = min(buy.quantity, -(-short * buy.quantity // buy.value))
                found.append(Fail(buy, Lack.CASH, quantity))
                short -= buy.value_of(quantity)
    for buy, sale in blocks.pairs(positions):
        if not blocks.can_deliver(books, sale):
            found.append(Fail(sale, Lack.SECURITIES, sale.quantity))
        if not blocks.can_pay(books, buy):
            found.append(Fail(buy, Lack.CASH, buy.quantity))
    return found
