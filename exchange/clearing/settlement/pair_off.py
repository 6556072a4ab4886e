"""Phase A of a cycle, for a sale that waits for its own account's buy (C56).

The bought securities would arrive and leave again, so the two settle against each other and none
move. The seller then cannot fail because another buyer, or its own seller, came first.
"""

from collections import defaultdict
from fractions import Fraction

from exchange.base.units import Cents
from exchange.clearing.position_state import Position
from exchange.clearing.settlement import naming
from exchange.clearing.settlement.delivery import Capacity, open_tallies, totals_by_participant
from exchange.clearing.settlement.state import BatchState
from exchange.clearing.state import ClearingState
from exchange.model.orders import BUY, SELL


def pair_off(
    clearing: ClearingState, batch: BatchState, positions: list[Position], *, with_cash: bool
) -> None:
    waiting: dict[tuple[str, ...], list[Position]] = defaultdict(list)
    for each in reversed(positions):
        if each.side is SELL and each.reserved < each.quantity and _takes_part(each):
            waiting[_account(batch, each)].append(each)
    if not waiting:
        return
    open_tallies(batch, positions)
    totals = totals_by_participant(batch, positions)
    capacity = Capacity(totals, {name: clearing.cash_of(name) * with_cash for name in totals})
    for buy in positions:
        sales = waiting.get(_account(batch, buy)) if buy.side is BUY and _takes_part(buy) else None
        while sales and (quantity := _affordable(buy, sales[-1], capacity.of(buy))):
            sale, tally = sales[-1], totals[buy.settler].tally
            bought, sold = buy.value_of(quantity), sale.value_of(quantity)
            tally.bought += bought
            tally.sold += sold
            capacity.spend(buy, bought - sold)
            clearing.positions.change(buy, -quantity, -bought)
            clearing.positions.change(sale, -quantity, -sold)
            naming.reserve(clearing, sale)  # without partial delivery, the rest may now be there
            if sale.reserved < sale.quantity:
                break
            sales.pop()


def _takes_part(position: Position) -> bool:
    return bool(position.securities_account) and not position.block_trade


def _account(batch: BatchState, position: Position) -> tuple[str, ...]:
    """Behind a ring fence, a client's sale must not pay for another account's buy."""
    client = position.account if position.account in batch.fenced.get(position.settler, ()) else ""
    return position.settler, position.securities_account, position.symbol, client


def _affordable(buy: Position, sale: Position, capacity: Cents) -> int:
    """The units that both have open, as far as the participant can pay the difference in price."""
    quantity = min(buy.quantity, sale.quantity - sale.reserved)
    if not quantity or buy.value_of(quantity) - sale.value_of(quantity) <= capacity:
        return quantity
    cost = Fraction(buy.value, buy.quantity) - Fraction(sale.value, sale.quantity)
    return min(quantity, capacity // cost) if cost > 0 else quantity
