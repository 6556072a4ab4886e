"""Running a settlement cycle over everything that is due (C55, C56)."""

from typing import Final

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.derivatives import cash
from exchange.clearing.position_state import BatchKey, Position
from exchange.clearing.settlement import blocks, naming
from exchange.clearing.settlement.delivery import Cycle, standings
from exchange.clearing.settlement.instructions import run_instructions
from exchange.clearing.settlement.payments import cash_needed, pay, unpaid_buys
from exchange.clearing.settlement.state import BatchState
from exchange.orders import SELL

_MOST_PASSES: Final = 10  # one unit could otherwise go round two sellers a million times


def due_batches(books: Books) -> list[BatchState]:
    """Oldest first. A batch stays until its last payment has been made."""
    state, today = books.settlement, books.timeline.today
    for key in sorted(books.positions.batches):
        if key.settles <= today:
            state.of(*key)
    due = [batch for batch in state.batches if batch.settles <= today]
    return sorted(due, key=lambda batch: (batch.settles, batch.trade_date))


def open_in(books: Books, batch: BatchState) -> list[Position]:
    return list(books.positions.batches.get(BatchKey(batch.trade_date, batch.settles), {}).values())


def run_cycle(
    books: Books, *, with_cash: bool = True, last: bool = False, overdue_only: bool = False
) -> None:
    books.positions.finalise(settling_by=books.timeline.today)
    run_instructions(books, with_cash=with_cash)
    if with_cash and not overdue_only:
        cash.settle(books, last=False)  # first, as what it pays out can settle purchases
    if batches := [batch for batch in due_batches(books) if batch.overdue or not overdue_only]:
        if last or overdue_only:
            # Before anyone is found to fail, what has just arrived may go on to the next buyer.
            for fall_back in (False, True):
                _repeat(books, batches, fall_back)
        else:
            for batch in batches:
                _run_batch(books, batch, with_cash, batch.overdue, batch.overdue)
        for batch in batches:
            batch.overdue = batch.overdue or last
            if not open_in(books, batch) and not any(_unpaid(batch)):
                books.settlement.batches.remove(batch)
        blocks.forget_requests(books)
        books.changed()
    if with_cash:
        if not overdue_only:
            cash.settle(books, last=last)
        cash.collect_arrears(books)
    run_instructions(books, with_cash=with_cash)
    sweep_house(books)


def _repeat(books: Books, batches: list[BatchState], fall_back: bool) -> None:
    for _ in range(_MOST_PASSES):
        before = books.ledger.state.last_entry
        for batch in batches:
            _run_batch(books, batch, True, True, fall_back)
        if books.ledger.state.last_entry == before:
            return


def _unpaid(batch: BatchState) -> list[int]:
    return [tally.sold - tally.bought + tally.paid_in for tally in batch.tallies.values()]


def _run_batch(
    books: Books, batch: BatchState, with_cash: bool, last: bool, fall_back: bool
) -> None:
    for position in open_in(books, batch):
        _prepare(books, position, last)
    if fall_back:
        for position in open_in(books, batch):
            _take_back_undelivered(books, position)
    if with_cash:
        for buy, sale in blocks.pairs(open_in(books, batch)):
            blocks.settle_block(books, buy, sale)
    _settle(books, batch, with_cash)
    if fall_back and with_cash and _take_back_unpaid(books, batch):
        _settle(books, batch, with_cash)


def _prepare(books: Books, position: Position, last: bool) -> None:
    if position.depot:
        naming.block(books, position)
    elif books.rules.name_accounts:
        naming.name_by_default(books, position)
    if last and not position.depot:  # C48
        if not books.rules.name_accounts:
            missed = f"no securities account was named for position {position.id}"
            books.tell(position.member, missed, regulator=True)
        position.operator = ""
        naming.name(books, position, position.member)
    if position.depot and not position.in_cycle:
        position.in_cycle = True
        books.positions.touched.add(position.id)


def _take_back_undelivered(books: Books, position: Position) -> None:
    """C45, C60: the member's own securities make up what the named account lacks."""
    if position.side is SELL and not position.block and position.depot != position.member:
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
    returned = [
        (buy, quantity)
        for operator, standing in standings(batch, open_in(books, batch)).items()
        for buy, quantity in unpaid_buys(standing, books.cash_of(operator))
        if buy.operator
    ]
    for buy, quantity in returned:
        naming.fall_back(books, buy, quantity)
    return bool(returned)


def sweep_house(books: Books) -> None:
    """What the house receives for a cover trade it has already sold on, or borrowed."""
    account = ledger.securities(ledger.HOUSE)
    for symbol, quantity in books.ledger.holdings(account).items():
        kept = sum(lot.quantity for lot in books.defaults.unsold if lot.symbol == symbol)
        sold = max(quantity - kept, 0)
        books.ledger.move(account, ledger.OUTSIDE, symbol, sold, "delivery of a sell-out")
    takings = books.cash_of(ledger.HOUSE)
    books.ledger.move(ledger.cash(ledger.HOUSE), ledger.ADVANCE, books.currency, takings, "repaid")
