"""The cash that moves after a cycle, netted per participant and trade day (C55, C57)."""

from typing import Final

from exchange.base.units import Cents
from exchange.clearing import ledger, segregation
from exchange.clearing.position_state import Position
from exchange.clearing.pro_rata import pro_rata, pro_rata_capped
from exchange.clearing.settlement.delivery import BatchTotals
from exchange.clearing.settlement.state import BatchState
from exchange.clearing.state import ClearingState

_MOST_ROUNDING: Final = 100


def cash_needed(totals: BatchTotals) -> Cents:
    """The cash to settle all of a participant's buys, beyond its reserved sales and payments."""
    fenced = sum(min(totals.clients[n].all_buys, own) for n, own in totals.fenced_credit.items())
    return max(totals.all_buys - fenced - totals.credit, 0)


def unpaid_buys(totals: BatchTotals, cash: Cents) -> list[tuple[Position, int]]:
    """What `cash` cannot pay for. The smallest buys settle last (C56), so those are left."""
    short, found = cash_needed(totals) - cash, []
    if short > 0:
        # A client's buys are paid for as far as its fenced credit goes.
        lacking = {n: totals.clients[n].all_buys - own for n, own in totals.fenced_credit.items()}
        for buy in sorted(totals.buys, key=lambda buy: (buy.quantity, -buy.id)):
            if (part := min(short, lacking.get(buy.account, short))) > 0 and buy.value > 0:
                quantity = min(buy.quantity, -(-part * buy.quantity // buy.value))
                found.append((buy, quantity))
                short -= buy.value_of(quantity)
                if buy.account in lacking:
                    lacking[buy.account] -= buy.value_of(quantity)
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
    # The fenced proceeds of a member that may yet pay wait until it does, or until it defaults.
    for_clients = {
        member: _earned_by_clients(totals)
        for member, totals in totals_by_participant.items()
        if totals.clients and segregation.is_defaulting(clearing, member)
    }
    due = {
        participant: _earned(totals) + sum(for_clients.get(participant, {}).values())
        for participant, totals in totals_by_participant.items()
    }
    collected = sum(totals.tally.paid_in for totals in totals_by_participant.values())
    if sum(due.values()) > collected:  # the rest comes in a later cycle
        due = pro_rata(collected, due)
    for participant, amount in due.items():
        clearing.ledger.move(
            ledger.SETTLEMENT, ledger.cash(participant), clearing.currency, amount, memo
        )
        totals_by_participant[participant].tally.paid_in -= amount
        earned = for_clients.get(participant, {})
        for account, part in pro_rata_capped(amount, earned, earned).items():
            segregation.set_aside(clearing, account, part)
            batch.fenced[participant][account] -= part


def _earned(totals: BatchTotals) -> Cents:
    return max(_balance(totals) - sum(max(_balance(c), 0) for c in totals.clients.values()), 0)


def _earned_by_clients(totals: BatchTotals) -> dict[str, Cents]:
    """Less whatever was netted before the fence went up, and the member has not paid back."""
    earned = {name: max(_balance(client), 0) for name, client in totals.clients.items()}
    return pro_rata(max(sum(earned.values()) + min(totals.credit, 0), 0), earned)


def _balance(totals: BatchTotals) -> Cents:
    """What has settled and is not yet paid, less what the open buys will need."""
    tally = totals.tally
    settled = tally.sold - tally.bought + tally.paid_in
    return settled + min(-totals.named_buys, totals.all_sales - totals.all_buys)
