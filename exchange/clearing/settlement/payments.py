"""The cash that moves after a cycle, netted per participant and trade day (C55, C57)."""

from typing import Final

from exchange.base.units import Cents
from exchange.clearing import ledger
from exchange.clearing.position_state import Position
from exchange.clearing.pro_rata import pro_rata
from exchange.clearing.settlement.delivery import BatchTotals
from exchange.clearing.settlement.state import BatchState
from exchange.clearing.state import ClearingState

_MOST_ROUNDING: Final = 100


def cash_needed(totals: BatchTotals) -> Cents:
    """The cash to settle all of a participant's buys, beyond its reserved sales and payments."""
    return max(totals.all_buys - totals.credit, 0)


def unpaid_buys(totals: BatchTotals, cash: Cents) -> list[tuple[Position, int]]:
    """What `cash` cannot pay for. The smallest buys settle last (C56), so those are left."""
    short, found = cash_needed(totals) - cash, []
    if short > 0:
        for buy in sorted(totals.buys, key=lambda buy: (buy.quantity, -buy.id)):
            if short > 0 and buy.value > 0:
                quantity = min(buy.quantity, -(-short * buy.quantity // buy.value))
                found.append((buy, quantity))
                short -= buy.value_of(quantity)
    return found


def pay(
    clearing: ClearingState, batch: BatchState, totals_by_participant: dict[str, BatchTotals]
) -> None:
    memo = f"settlement of {batch.trade_date}"
    for participant, totals in totals_by_participant.items():
        # A sale that goes in parts can fetch a cent less than its seller has spent against it.
        if 0 < (odd := -totals.credit - clearing.cash_of(participant)) <= _MOST_ROUNDING:
            clearing.ledger.move(
                ledger.INCOME, ledger.cash(participant), clearing.currency, odd, "rounding"
            )
        owed = min(max(-totals.credit, 0), clearing.cash_of(participant))
        clearing.ledger.move(
            ledger.cash(participant), ledger.SETTLEMENT, clearing.currency, owed, memo
        )
        totals.tally.paid_in += owed
    due = {participant: _earned(totals) for participant, totals in totals_by_participant.items()}
    collected = sum(totals.tally.paid_in for totals in totals_by_participant.values())
    if sum(due.values()) > collected:  # the rest comes in a later cycle
        due = pro_rata(collected, due)
    for participant, amount in due.items():
        clearing.ledger.move(
            ledger.SETTLEMENT, ledger.cash(participant), clearing.currency, amount, memo
        )
        totals_by_participant[participant].tally.paid_in -= amount


def _earned(totals: BatchTotals) -> Cents:
    tally = totals.tally
    settled = tally.sold - tally.bought + tally.paid_in
    return max(settled + min(-totals.named_buys, totals.all_sales - totals.all_buys), 0)
