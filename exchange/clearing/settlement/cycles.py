"""Running a settlement cycle over everything that is due (C55, C56)."""

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.positions import BatchKey, Position
from exchange.clearing.settlement import blocks, naming
from exchange.clearing.settlement.delivery import Cycle, standings
from exchange.clearing.settlement.instructions import run_instructions
from exchange.clearing.settlement.payments import cash_needed, pay
from exchange.clearing.settlement.state import BatchState
from exchange.orders import BUY, SELL


def due_batches(books: Books) -> list[BatchState]:
    """Oldest first. A batch stays until its last payment has been made."""
    state, today = books.settlement, books.timeline.today
    for key in sorted(books.positions.batches):
        if key.settles <= today:
            state.of(*key)
    return sorted(state.batches, key=lambda batch: (batch.settles, batch.trade_date))


def open_in(books: Books, batch: BatchState) -> list[Position]:
    return list(books.positions.batches.get(BatchKey(batch.trade_date, batch.settles), {}).values())


def run_cycle(
    books: Books, *, with_cash: bool = True, last: bool = False, overdue_only: bool = False
) -> None:
    books.positions.finalise(settling_by=books.timeline.today)
    run_instructions(books, with_cash=with_cash)
    for batch in due_batches(books):
        if batch.overdue or not overdue_only:
            _run_batch(books, batch, with_cash, last or batch.overdue)
            batch.overdue = batch.overdue or last
            if not open_in(books, batch) and not any(_unpaid(batch)):
                books.settlement.batches.remove(batch)
    run_instructions(books, with_cash=with_cash)
    _sweep_house(books)
    books.changed()


def _unpaid(batch: BatchState) -> list[int]:
    return [tally.sold - tally.bought + tally.paid_in for tally in batch.tallies.values()]


def _run_batch(books: Books, batch: BatchState, with_cash: bool, last: bool) -> None:
    for position in open_in(books, batch):
        _prepare(books, position, last)
    if with_cash:
        for buy, sale in blocks.pairs(open_in(books, batch)):
            blocks.settle_block(books, buy, sale)
    _settle(books, batch, with_cash)
    if last and with_cash and _take_back_unpaid(books, batch):
        _settle(books, batch, with_cash)


def _prepare(books: Books, position: Position, last: bool) -> None:
    if position.depot:
        naming.block(books, position)
    elif books.rules.name_accounts:
        naming.name_by_default(books, position)
    position.in_cycle = bool(position.depot)
    if not last or position.member == ledger.HOUSE:
        return
    if not position.depot:  # C48
        position.operator = ""
        naming.name(books, position, position.member)
    elif position.side is SELL and not position.block and position.depot != position.member:
        # C45, C60: the member's own securities make up what the named account lacks.
        own = books.ledger.balance(ledger.securities(position.member), position.symbol)
        missing = position.quantity - position.blocked
        if quantity := missing if position.operator else min(missing, own):
            naming.fall_back(books, position, quantity)


def _settle(books: Books, batch: BatchState, with_cash: bool) -> None:
    positions = open_in(books, batch)
    if with_cash:
        for operator, standing in standings(batch, positions).items():
            _provide(books, operator, cash_needed(standing))
    Cycle(books, batch, positions, with_cash=with_cash).run()
    if with_cash:
        pay(books, batch, standings(batch, open_in(books, batch)))


def _provide(books: Books, operator: str, needed: int) -> None:
    account, currency = ledger.cash(operator), books.currency
    if operator == ledger.HOUSE:  # C66
        lacking = max(needed - books.cash_of(operator), 0)
        books.ledger.move(ledger.ADVANCE, account, currency, lacking, "funds for a cover")
    elif books.rules.assume_delivery:
        books.ledger.top_up(account, currency, needed, "assumed payment")


def _take_back_unpaid(books: Books, batch: BatchState) -> bool:
    """C45: the buys of an operator that is short of cash return to their members."""
    positions = open_in(books, batch)
    short = {
        operator
        for operator, standing in standings(batch, positions).items()
        if cash_needed(standing) > books.cash_of(operator)
    }
    returned = [p for p in positions if p.side is BUY and not p.block and p.operator in short]
    for position in returned:
        naming.fall_back(books, position, position.quantity)
    return bool(returned)


def _sweep_house(books: Books) -> None:
    """What the house receives for a cover trade it has already sold on, or borrowed."""
    account = ledger.securities(ledger.HOUSE)
    for symbol, quantity in books.ledger.holdings(account).items():
        books.ledger.move(account, ledger.OUTSIDE, symbol, quantity, "delivery of a sell-out")
    takings = books.cash_of(ledger.HOUSE)
    books.ledger.move(ledger.cash(ledger.HOUSE), ledger.ADVANCE, books.currency, takings, "repaid")
