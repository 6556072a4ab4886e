"""Block trades settle between their two sides, all or nothing, with no guarantee (C58)."""

from collections import defaultdict
from collections.abc import Iterable

from exchange.clearing import ledger, segregation
from exchange.clearing.position_state import Position
from exchange.clearing.state import ClearingState
from exchange.model.orders import BUY


def pairs(positions: Iterable[Position]) -> list[tuple[Position, Position]]:
    """Each block trade's buy and sale."""
    found: dict[int, list[Position]] = defaultdict(list)
    for position in positions:
        if position.block_trade:
            found[position.block_trade].append(position)
    return [(a, b) if a.side is BUY else (b, a) for a, b in found.values()]


def forget_requests(clearing: ClearingState) -> None:
    """Drop the requests for early settlement of block trades that are no longer open."""
    if early := clearing.settlement.early:
        still_open = {position.block_trade for position in clearing.positions}
        clearing.settlement.early = {
            trade: by for trade, by in early.items() if trade in still_open
        }


def close(clearing: ClearingState, buy: Position, sale: Position) -> None:
    clearing.settlement.early.pop(buy.block_trade, None)
    for position in (buy, sale):
        clearing.positions.change(position, -position.quantity, -position.value)


def can_pay(clearing: ClearingState, buy: Position) -> bool:
    return bool(buy.securities_account) and clearing.cash_of(buy.settler) >= buy.value


def can_deliver(clearing: ClearingState, sale: Position) -> bool:
    held = clearing.ledger.balance(ledger.securities(sale.securities_account), sale.symbol)
    return bool(sale.securities_account) and held >= sale.quantity


def settle_block_trade(clearing: ClearingState, buy: Position, sale: Position) -> bool:
    source, payer = ledger.securities(sale.securities_account), ledger.cash(buy.settler)
    if clearing.rules.assume_delivery and buy.securities_account and sale.securities_account:
        clearing.ledger.top_up(source, sale.symbol, sale.quantity, "assumed delivery")
        clearing.ledger.top_up(payer, clearing.currency, buy.value, "assumed payment")
    if not (can_pay(clearing, buy) and can_deliver(clearing, sale)):
        return False
    memo = f"block trade {buy.block_trade}"
    clearing.ledger.move(
        source, ledger.securities(buy.securities_account), sale.symbol, sale.quantity, memo
    )
    clearing.ledger.move(payer, ledger.cash(sale.settler), clearing.currency, buy.value, memo)
    segregation.received(clearing, sale.settler, sale.account, buy.value)
    close(clearing, buy, sale)
    return True
