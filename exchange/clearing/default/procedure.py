"""From the self-cure deadline to the waterfall (C64, C65)."""

from exchange.clearing.books import Books
from exchange.clearing.default import standing
from exchange.clearing.default.cover import compensate, cover
from exchange.clearing.default.fails import Fail, Lack, fails
from exchange.clearing.fund.upkeep import after_loss
from exchange.clearing.models import model_of
from exchange.clearing.settlement.cycles import run_cycle


def past_deadline(books: Books, member: str = "") -> list[Fail]:
    """The fails that the house may now cover. A block trade has no guarantee (C58)."""
    defaults = books.defaults.members
    return [
        fail
        for fail in fails(books, member)
        if not fail.position.block
        and (default := defaults.get(fail.position.member)) is not None
        and fail.position.trade_date not in default.not_surcharged
    ]


def at_self_cure_deadline(books: Books) -> None:
    if not any(batch.overdue for batch in books.settlement.batches):
        return
    run_cycle(books, overdue_only=True)
    for batch in list(books.settlement.batches):
        if batch.overdue and batch.settles < books.timeline.today:
            standing.surcharge(books, batch.trade_date)
    if books.rules.auto_cover:
        cover_all(books)
    standing.review(books)


def cover_all(books: Books) -> None:
    """At the latest prices. Securities first: a buy-in can leave a member short of cash too."""
    for lack in (Lack.SECURITIES, Lack.CASH):
        for fail in past_deadline(books):
            symbol = fail.position.symbol
            if fail.lack is not lack or not fail.position.quantity:
                continue
            if lack is Lack.SECURITIES and symbol in books.prices.suspended:
                compensate(books, fail)
            else:
                price = books.prices.latest(books.setup.instruments[symbol])
                cover(books, fail.position, fail.quantity, price)
    run_cycle(books, overdue_only=True)
    for member in [name for name, default in books.defaults.members.items() if default.losses]:
        absorb(books, member)


def absorb(books: Books, member: str) -> None:
    model_of(books).absorb_losses(books, member)
    after_loss(books)
