"""The cash that moves after a cycle, netted per operator and trade day (C55, C57)."""

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.pro_rata import pro_rata
from exchange.clearing.settlement.delivery import Standing
from exchange.clearing.settlement.state import BatchState
from exchange.units import Cents


def cash_needed(standing: Standing) -> Cents:
    """To settle all its buys, beyond what its blocked sales and its payments cover."""
    return max(standing.all_buys - standing.credit, 0)


def pay(books: Books, batch: BatchState, standings: dict[str, Standing]) -> None:
    memo = f"settlement of {batch.trade_date}"
    for operator, standing in standings.items():
        # Rounding of a part's value can leave a cent more to pay than was blocked.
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
