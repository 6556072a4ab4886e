"""The clearing house's tables. The large ones follow its changes; the small are written whole."""

from collections.abc import Callable, Iterable, Iterator
from typing import Final

from exchange.clearing.books import Books
from exchange.clearing.default.fails import fails
from exchange.clearing.positions import Position
from exchange.clearing.risk import limits
from exchange.clearing.risk.collateral import collateral_value
from exchange.orders import BUY
from exchange.units import show_money
from gateway.store.batch import Row, Rows, TableChanges
from gateway.store.spelling import show_time


def take_clearing_changes(books: Books) -> TableChanges:
    """What has changed since the last call."""
    changes = _positions(books) | _ledger(books)
    if books.stored_revision != books.revision:
        books.stored_revision = books.revision
        changes |= {name: Rows(list(rows(books)), clear=True) for name, rows in _WHOLE.items()}
    return changes


def _amount(books: Books, asset: str, amount: int) -> str:
    return str(amount) if asset in books.setup.instruments else show_money(amount)


def _positions(books: Books) -> TableChanges:
    positions = books.positions
    touched, positions.touched = sorted(positions.touched), set()
    owed = positions.obligations.take_changes()
    return {
        "positions": Rows(
            [_position(positions.by_id[each]) for each in touched if each in positions.by_id],
            [(each,) for each in touched if each not in positions.by_id],
        ),
        "obligations": Rows(
            [(*key, _amount(books, key.asset, net)) for key, net in owed.items() if net],
            [key for key, net in owed.items() if not net],
        ),
    }


def _position(each: Position) -> Row:
    return (
        *(each.id, each.trade_date, each.settles, each.member, each.account, each.sub_account),
        *(each.trading_member, each.investor, each.client_id, each.symbol),
        *("buy" if each.side is BUY else "sell", each.quantity, show_money(each.value)),
        *(each.final, each.block or None, each.settler, each.depot, each.blocked),
    )


def _ledger(books: Books) -> TableChanges:
    ledger = books.ledger
    entries, ledger.entries = ledger.entries, []
    touched, ledger.touched = ledger.touched, set()
    balances = {key: ledger.balance(*key) for key in sorted(touched)}
    return {
        "ledger": Rows(
            [
                (
                    number,
                    show_time(time),
                    source,
                    target,
                    asset,
                    _amount(books, asset, amount),
                    memo,
                )
                for number, time, source, target, asset, amount, memo in entries
            ]
        ),
        "balances": Rows(
            [(*key, _amount(books, key[1], held)) for key, held in balances.items() if held],
            [key for key, held in balances.items() if not held],
        ),
    }


def _margin(books: Books) -> Iterator[Row]:
    for name, account in books.structure.accounts.items():
        margin = books.risk.margins.get(name)
        days = margin.days if margin else ()
        amounts = (
            sum(day.general for day in days),
            sum(day.specific for day in days),
            sum(day.mark_to_market for day in days),
            margin.total if margin else 0,
            books.share_of(name),
            collateral_value(books, name),
            limits.cover(books, name),
            limits.account_limit(books, name),
            limits.shortfall(books, name) if name in books.risk.calls else 0,
        )
        yield (name, account.member, *map(show_money, amounts))


def _fails(books: Books) -> Iterator[Row]:
    for fail in fails(books):
        each = fail.position
        terms = (each.trade_date, each.settles, each.member, each.account, each.symbol)
        yield (each.id, *terms, fail.lack, fail.quantity, show_money(fail.value))


_WHOLE: Final[dict[str, Callable[[Books], Iterable[Row]]]] = {"margin": _margin, "fails": _fails}
CLEARING_TABLES: Final = ("positions", "obligations", "ledger", "balances", *_WHOLE)
