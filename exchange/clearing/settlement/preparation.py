"""What members and operators do to a final position before it settles (C41-C47)."""

from collections.abc import Sequence

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.position_state import Position
from exchange.clearing.settlement import naming
from exchange.orders import SELL
from exchange.refusal import Reason, Refusal
from exchange.setup.accounts import Investor
from exchange.units import Cents


def set_investor(books: Books, position: Position, code: str) -> Position:
    """C41"""
    _check_final(position)
    if position.operator and not position.depot:
        _check_linked(books, position, code, position.operator)
    return books.positions.amend(position, investor=code)


def set_fees(books: Books, position: Position, fees: Cents) -> Position:
    _check_final(position)
    return books.positions.amend(position, fees=fees)


def split(books: Books, position: Position, quantity: int, investor: str) -> Position:
    """C42: the part is priced pro rata, and the rest keeps the odd cent."""
    _check_divisible(position)
    if not 0 < quantity < position.quantity:
        raise Refusal(Reason.QUANTITY, f"{quantity} is not a part of {position.quantity}")
    if position.operator:
        _check_linked(books, position, investor, position.operator)
    return books.positions.split(position, quantity, position.value_of(quantity), investor=investor)


def merge(books: Books, first: Position, others: Sequence[Position]) -> None:
    """C42: the result has the first one's investor code."""
    if len({first.id, *(each.id for each in others)}) <= len(others):
        raise Refusal(Reason.INVALID, "a position is given twice")
    for each in (first, *others):
        _check_divisible(each)
        for name in ("trade_date", "settles", "sub_account", "symbol", "side", "operator"):
            if getattr(each, name) != getattr(first, name):
                what = "settlement date" if name == "settles" else name.replace("_", " ")
                raise Refusal(Reason.INVALID, f"position {each.id} has another {what}")
    for each in others:
        first.fees += each.fees
        books.positions.change(first, each.quantity, each.value)
        books.positions.change(each, -each.quantity, -each.value)


def allocate(books: Books, position: Position, operator: str) -> Position:
    """C43"""
    _check_in_time(books, position)
    _check_unnamed(position)
    if position.operator:
        raise Refusal(Reason.INVALID, f"position {position.id} is with {position.operator} already")
    if operator == position.member:
        raise Refusal(Reason.INVALID, f"{operator} settles position {position.id} already")
    _check_linked(books, position, position.investor, operator)
    return books.positions.amend(position, operator=operator, recalled=False)


def revoke(books: Books, position: Position) -> Position:
    """C44: returns the part that is the member's again. Blocked securities count as supplied."""
    if not position.operator:
        raise Refusal(Reason.INVALID, f"position {position.id} is not with an operator")
    if not books.rules.partial_delivery:
        _check_unnamed(position)
    if not (quantity := position.quantity - position.blocked):
        raise Refusal(Reason.TOO_LATE, f"{position.operator} has supplied all of it")
    back = {"operator": "", "depot": "", "in_cycle": False, "recalled": True}
    if position.blocked:
        return books.positions.split(position, quantity, position.value_of(quantity), **back)
    return books.positions.amend(position, **back)


def name_account(books: Books, position: Position, depot: Investor) -> None:
    """C46, C47"""
    _check_in_time(books, position)
    _check_unnamed(position)
    if depot.operator != position.settler:
        raise Refusal(Reason.NOT_PERMITTED, f"{position.settler} does not operate {depot.name}")
    if not naming.may_name(books, position, depot.name):
        held = books.ledger.balance(ledger.securities(depot.name), position.symbol)
        raise Refusal(Reason.QUANTITY, f"{depot.name} holds only {held} {position.symbol}")
    naming.name(books, position, depot.name)
    if position.investor in books.structure.investors and position.investor != depot.name:  # C77
        told = (
            f"position {position.id} of investor {position.investor} is to settle in {depot.name}"
        )
        books.tell(position.member, told, regulator=True)


def cancel_naming(books: Books, position: Position) -> None:
    """C46: in full, and only until its first cycle starts."""
    if not position.depot:
        raise Refusal(Reason.INVALID, f"position {position.id} has no account named")
    started = ((batch.trade_date, batch.settles) for batch in books.settlement.batches)
    due = position.settles <= books.timeline.today
    if position.in_cycle or (due and (position.trade_date, position.settles) in started):
        raise Refusal(Reason.TOO_LATE, f"settlement of position {position.id} has started")
    if position.side is SELL:
        naming.unblock(books, position)
    books.positions.amend(position, depot="")


def _check_final(position: Position) -> None:
    if not position.final:
        raise Refusal(Reason.PHASE, f"position {position.id} is not final yet")


def _check_unnamed(position: Position) -> None:
    if position.depot:
        raise Refusal(Reason.TOO_LATE, f"position {position.id} has its account named already")


def _check_divisible(position: Position) -> None:
    _check_final(position)
    _check_unnamed(position)
    if position.block:
        raise Refusal(Reason.NOT_PERMITTED, f"position {position.id} is a block trade")


def _check_in_time(books: Books, position: Position) -> None:
    _check_final(position)
    day, clock = position.settles, books.rules.cut_off_at
    # A suspension puts off the cut-off of a batch that had started, and so kept its date.
    while day in books.membership.suspended_days:
        day = books.setup.calendar.after(day)
    if books.timeline.now > books.setup.calendar.at(day, clock):
        raise Refusal(Reason.TOO_LATE, f"the cut-off was at {clock:%H:%M} on {day}")


def _check_linked(books: Books, position: Position, code: str, operator: str) -> None:
    investor, trader = books.structure.investors.get(code), position.trading_member
    if investor is None or investor.operator != operator or not investor.trades_through(trader):
        facts = f"{operator} has not linked the investor code {code!r} to {trader}"
        raise Refusal(Reason.NOT_PERMITTED, facts)
