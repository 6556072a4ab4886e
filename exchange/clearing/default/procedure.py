"""From the self-cure deadline to the waterfall (C64, C65, C70)."""

from collections.abc import Callable

from exchange.clearing.books import Books
from exchange.clearing.default import standing
from exchange.clearing.default.cover import compensate, cover, sell_unsold
from exchange.clearing.default.fails import Fail, Lack, fails_by_batch
from exchange.clearing.default.holdings_cover import close_out_holdings
from exchange.clearing.fund.upkeep import after_loss
from exchange.clearing.models import model_of
from exchange.clearing.settlement import naming
from exchange.clearing.settlement.cycles import run_cycle
from exchange.orders import BUY


def past_deadline(books: Books, member: str = "") -> list[Fail]:
    """The fails that the house may now cover. A block trade has no guarantee (C58)."""
    defaults = books.defaults.members
    return [
        fail
        for batch, found in fails_by_batch(books)
        for fail in found
        if not fail.position.block
        and member in ("", name := fail.position.member)
        and name in defaults
        and (name in batch.past_deadline or defaults[name].insolvent)
    ]


def at_self_cure_deadline(books: Books) -> None:
    overdue = any(batch.overdue for batch in books.settlement.batches)
    if not (overdue or books.defaults.members or books.defaults.unsold):
        return
    run_cycle(books, overdue_only=True)
    standing.surcharge(books)
    if books.rules.auto_cover:
        _cover(books, lambda: past_deadline(books))
        for account in _unpaid_past_deadline(books):
            close_out_holdings(books, account)
    sell_unsold(books)
    after_cover(books)


def _unpaid_past_deadline(books: Books) -> list[str]:
    """The accounts whose variation margin or premiums the house will wait for no longer."""
    insolvent = [name for name, each in books.defaults.members.items() if each.insolvent]
    late = (
        a for a in books.derivatives.arrears if a.past_deadline or a.payment.member in insolvent
    )
    return list(dict.fromkeys(each.payment.account for each in late))


def close_out(books: Books, account: str) -> None:
    """C70: all its positions, due or not. A sale that a cycle holds securities for settles."""
    close_out_holdings(books, account)
    positions = [p for p in books.positions if p.account == account and not p.block]
    for position in positions:
        if position.blocked and not position.in_cycle:
            naming.unblock(books, position)
    _cover(
        books,
        lambda: [
            Fail(each, Lack.CASH if each.side is BUY else Lack.SECURITIES, left)
            for each in positions
            if (left := each.quantity - each.blocked)
        ],
    )


def _cover(books: Books, find: Callable[[], list[Fail]]) -> None:
    """At the latest prices. Compensation comes first, because it cancels buys too."""
    for fail in find():
        if fail.lack is Lack.SECURITIES and fail.position.symbol in books.prices.suspended:
            compensate(books, fail)
    cover(books, [(fail.position, fail.quantity) for fail in find()])


def after_cover(books: Books) -> None:
    """Deliver and pay what the house has taken on."""
    run_cycle(books, overdue_only=True)
    if books.rules.auto_cover:
        for member in [name for name, each in books.defaults.members.items() if each.losses]:
            absorb(books, member)
    standing.review(books)


def absorb(books: Books, member: str) -> None:
    model_of(books).absorb_losses(books, member)
    after_loss(books)
