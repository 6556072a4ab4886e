"""Block trades settle between their two sides, all or nothing, with no guarantee (C58)."""

from collections import defaultdict
from collections.abc import Iterable

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.position_state import Position
from exchange.orders import BUY


def pairs(positions: Iterable[Position]) -> list[tuple[Position, Position]]:
    """Each block trade's buy and sale."""
    found: dict[int, list[Position]] = defaultdict(list)
    for position in positions:
        if position.block:
            found[position.block].append(position)
    return [(a, b) if a.side is BUY else (b, a) for a, b in found.values()]


def forget_requests(books: Books) -> None:
    """To settle early a trade that is no longer open."""
    if early := books.settlement.early:
        still_open = {position.block for position in books.positions}
        books.settlement.early = {trade: by for trade, by in early.items() if trade in still_open}


def close(books: Books, buy: Position, sale: Position) -> None:
    books.settlement.early.pop(buy.block, None)
    for position in (buy, sale):
        books.positions.change(position, -position.quantity, -position.value)


def can_pay(books: Books, buy: Position) -> bool:
    return bool(buy.depot) and books.cash_of(buy.settler) >= buy.value


def can_deliver(books: Books, sale: Position) -> bool:
    held = books.ledger.balance(ledger.securities(sale.depot), sale.symbol)
    return bool(sale.depot) and held >= sale.quantity


def settle_block(books: Books, buy: Position, sale: Position) -> bool:
    source, payer = ledger.securities(sale.depot), ledger.cash(buy.settler)
    if books.rules.assume_delivery and buy.depot and sale.depot:
        books.ledger.top_up(source, sale.symbol, sale.quantity, "assumed delivery")
        books.ledger.top_up(payer, books.currency, buy.value, "assumed payment")
    if not (can_pay(books, buy) and can_deliver(books, sale)):
        return False
    memo = f"block trade {buy.block}"
    books.ledger.move(source, ledger.securities(buy.depot), sale.symbol, sale.quantity, memo)
    books.ledger.move(payer, ledger.cash(sale.settler), books.currency, buy.value, memo)
    close(books, buy, sale)
    return True
