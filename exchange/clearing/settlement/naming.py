"""Naming a securities account, and blocking what a sale will deliver (C45-C48)."""

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.position_state import Position
from exchange.orders import SELL


def home_of(books: Books, position: Position) -> tuple[str, str]:
    """The operator and securities account that a position's investor code points to."""
    investors = books.structure.investors
    investor = investors.get(position.investor)
    if investor is None or not investor.trades_through(position.trading_member):
        investor = investors.get(position.trading_member)
    decided = position.operator or position.recalled
    if investor is None or (decided and investor.operator != position.settler):
        return position.settler, position.settler
    return investor.operator, investor.name


def name(books: Books, position: Position, depot: str) -> None:
    position.depot = depot
    books.positions.touched.add(position.id)
    block(books, position)


def may_name(books: Books, position: Position, depot: str) -> bool:
    """C47"""
    rules, held = books.rules, books.ledger.balance(ledger.securities(depot), position.symbol)
    lenient = rules.partial_delivery or rules.assume_delivery
    return position.side is not SELL or lenient or held >= position.quantity


def name_by_default(books: Books, position: Position) -> None:
    operator, depot = home_of(books, position)
    if not may_name(books, position, depot):
        return
    position.operator = "" if operator == position.member else operator
    name(books, position, depot)


def block(books: Books, position: Position) -> None:
    """C47: take what is there. A block trade is all or nothing, so it blocks only as it settles."""
    missing = position.quantity - position.blocked
    if position.side is not SELL or position.block or not (missing and position.depot):
        return
    free, symbol = ledger.securities(position.depot), position.symbol
    if books.rules.assume_delivery:
        books.ledger.top_up(free, symbol, missing, "assumed delivery")
    there = books.ledger.balance(free, symbol)
    if found := min(missing, there) if books.rules.partial_delivery or there >= missing else 0:
        memo = f"blocked for position {position.id}"
        books.ledger.move(free, ledger.blocked(position.depot), symbol, found, memo)
        position.blocked += found
        books.positions.touched.add(position.id)


def unblock(books: Books, position: Position) -> None:
    source, target = ledger.blocked(position.depot), ledger.securities(position.depot)
    memo = f"released from position {position.id}"
    books.ledger.move(source, target, position.symbol, position.blocked, memo)
    position.blocked = 0
    books.positions.touched.add(position.id)


def fall_back(books: Books, position: Position, quantity: int) -> Position:
    """C45, C48: the duty returns to the member, and to the member's own securities account."""
    part = books.positions.split(position, quantity, position.value_of(quantity), operator="")
    name(books, part, part.member)
    return part
