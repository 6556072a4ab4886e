"""The cash that moves after a cycle, netted per operator and trade day (C55, C57)."""

from typing import Final

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.position_state import Position
from exchange.clearing.pro_rata import pro_rata
from exchange.clearing.settlement.delivery import Standing
from exchange.clearing.settlement.state import BatchState
from exchange.units import Cents

_MOST_ROUNDING: Final = 100


def cash_needed(standing: Standing) -> Cents:
    """To settle all its buys, beyond what its blocked sales and its payments cover."""
    return max(standing.all_buys - standing.credit, 0)


def unpaid_buys(standing: Standing, cash: Cents) -> list[tuple[Position, int]]:
    """What `cash` cannot pay for. The smallest buys settle last (C56), so those are left."""
    short, found = cash_needed(standing) - cash, []
    if short > 0:
        for buy in sorted(standing.buys, key=lambda buy: (buy.quantity, -buy.id)):
            if short > 0 and buy.value > 0:
                quantity = min(buy.quantity, -(-short * buy.quantity // buy.value))
                found.append((buy, quantity))
                short -= buy.value_of(quantity)
    return found


def pay(books: Books, batch: BatchState, standings: dict[str, Standing]) -> None:
    memo = f"settlement of {batch.trade_date}"
    for operator, standing in standings.items():
        # A sale that goes in parts can fetch a cent less than its seller has spent against it.
        if 0 < (odd := -standing.credit - books.cash_of(operator)) <= _MOST_ROUNDING:
            books.ledger.move(ledger.INCOME, ledger.cash(operator), books.currency, odd, "rounding")
        owed = min(max(-standing.credit, 0), books.cash_of(operator))
        books.ledger.move(ledger.cash(operator), ledger.SETTLEMENT, books.currency, owed, memo)
        standing.tally.paid_in += owed
    due = {operator: _earned(standing) for operator, standing in standings.items()}
    collected = sum(standing.tally.paid_in for standing in standings.values())
    if sum(due.values()) > collected:  # the rest comes in a later cycle
        due = pro_rata(collected, due)
    for operator, amount in due.items():
        books.ledger.move(ledger.SETTLEMENT, ledger.cash(operator), books.currency, amount, memo)
        standings[operator].tally.paid_in -= amount


def _earned(standing: Standing) -> Cents:
    tally = standing.tally
    settled = tally.sold - tally.bought + tally.paid_in
    return max(settled + min(-standing.named_buys, standing.all_sales - standing.all_buys), 0)
