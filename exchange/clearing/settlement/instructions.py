"""Settling bilateral instructions, and sweeping transit accounts (C59, C59e)."""

from typing import NamedTuple

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.settlement.instruction_matching import cancel, halves, report
from exchange.clearing.settlement.instruction_state import Direction, Instruction, Payment, Progress
from exchange.units import Cents


class _Pair(NamedTuple):
    delivery: Instruction
    receipt: Instruction

    @property
    def cash(self) -> Cents:
        """C59c: the deliverer's amount applies. Within one operator no cash moves."""
        delivery = self.delivery
        pays = delivery.payment is Payment.DVP and delivery.operator != delivery.counterparty
        return delivery.amount if pays else 0


def run_instructions(books: Books, *, with_cash: bool) -> None:
    """Before and after each cycle. One link of a chain can free the next, so it goes round."""
    waiting = [p for p in _released(books) if with_cash or p.delivery.payment is Payment.FREE]
    while len(left := [pair for pair in waiting if not _settle(books, pair)]) < len(waiting):
        waiting = left


def end_instructions(books: Books) -> None:
    """After the day's last cycle: cancel what has failed, and sweep transit accounts."""
    if books.rules.assume_delivery:
        _make_up(books)
    state, today = books.instructions, books.timeline.today
    for each in state.by_id.values():
        if each.is_open and each.settles <= today:
            cancel(books, each, f"on its settlement date: {_obstacle(books, each)}")
    # A finished one stays in view for a business day after its settlement date.
    state.by_id = {number: each for number, each in state.by_id.items() if each.settles >= today}
    _sweep(books)
    books.changed()


def _released(books: Books) -> list[_Pair]:
    known = books.instructions.by_id
    due = (
        _Pair(each, known[each.match])
        for each in known.values()
        if each.status is Progress.MATCHED
        and each.direction is Direction.DELIVER
        and each.settles <= books.timeline.today
    )
    return [pair for pair in due if not any(each.held for each in pair)]


def _can_perform(books: Books, pair: _Pair) -> bool:
    delivery, receipt = pair
    if delivery.operator != receipt.operator:  # C60: nothing leaves a member that is in default
        givers = (delivery.operator, receipt.operator) if pair.cash else (delivery.operator,)
        if any(giver in books.defaults.members for giver in givers):
            return False
    there = books.ledger.balance(ledger.securities(delivery.account), delivery.symbol)
    return there >= delivery.quantity and books.cash_of(receipt.operator) >= pair.cash


def _settle(books: Books, pair: _Pair) -> bool:
    if not _can_perform(books, pair):
        return False
    delivery, receipt = pair
    memo = f"instructions {delivery.id} and {receipt.id}"
    source, target = ledger.securities(delivery.account), ledger.securities(receipt.account)
    books.ledger.move(source, target, delivery.symbol, delivery.quantity, memo)
    payer, payee = ledger.cash(receipt.operator), ledger.cash(delivery.operator)
    books.ledger.move(payer, payee, books.currency, pair.cash, memo)
    for each in pair:
        report(books, each, Progress.SETTLED)
    return True


def _make_up(books: Books) -> None:
    """With delivery assumed, what is still lacking appears only now, so that chains come first."""
    for pair in _released(books):
        delivery, receipt = pair
        source, payer = ledger.securities(delivery.account), ledger.cash(receipt.operator)
        books.ledger.top_up(source, delivery.symbol, delivery.quantity, "assumed delivery")
        books.ledger.top_up(payer, books.currency, pair.cash, "assumed payment")
        _settle(books, pair)


def _obstacle(books: Books, instruction: Instruction) -> str:
    if instruction.status is Progress.UNMATCHED:
        return "unmatched"
    return "held" if any(each.held for each in halves(books, instruction)) else "not performed"


def own_account(books: Books, name: str) -> str:
    """The first account along a chain of intermediaries that is not a transit account."""
    investors, seen = books.structure.investors, []
    while investors[name].intermediary and name not in seen:
        seen.append(name)
        name = investors[name].intermediary
    return name


def _sweep(books: Books) -> None:
    for name, investor in books.structure.investors.items():
        if investor.intermediary:
            source, target = ledger.securities(name), ledger.securities(own_account(books, name))
            for symbol, quantity in books.ledger.holdings(source).items():
                books.ledger.move(source, target, symbol, quantity, "transit account swept")
