"""The clearing house's tables. The large ones follow its changes; the small are written whole."""

from typing import Final

from exchange.clearing.books import Books
from exchange.clearing.position_state import Position
from exchange.orders import BUY
from exchange.units import show_money
from gateway.store.batch import Row, Rows, TableChanges
from gateway.store.fund_tables import FUND_TABLES
from gateway.store.instruction_rows import instruction_rows
from gateway.store.option_tables import OPTION_HISTORY, OPTION_TABLES, take_option_history
from gateway.store.risk_tables import RISK_TABLES, show_amount
from gateway.store.spelling import show_time


def take_clearing_changes(books: Books) -> TableChanges:
    """What has changed since the last call."""
    changes = _positions(books) | _holdings(books) | _ledger(books) | take_option_history(books)
    if books.stored_revision != books.revision:
        books.stored_revision = books.revision
        changes |= {name: Rows(list(rows(books)), clear=True) for name, rows in _WHOLE.items()}
        changes["members"] = _members(books)
    return changes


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
            [(*key, show_amount(books, key.asset, net)) for key, net in owed.items() if net],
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


def _holdings(books: Books) -> TableChanges:
    touched, books.touched_holdings = sorted(books.touched_holdings), set()
    put: list[Row] = []
    gone: list[Row] = []
    for symbol, holder in touched:
        holding = books.derivatives.holdings.get(symbol, {}).get(holder.key)
        if holding and holding.quantity:
            put.append((*holder, symbol, holding.quantity, holding.hedge))
        else:
            gone.append((*holder, symbol))
    return {"holdings": Rows(put, gone)}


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
                    show_amount(books, asset, amount),
                    memo,
                )
                for number, time, source, target, asset, amount, memo in entries
            ]
        ),
        "balances": Rows(
            [(*key, show_amount(books, key[1], held)) for key, held in balances.items() if held],
            [key for key, held in balances.items() if not held],
        ),
    }


def _members(books: Books) -> Rows:
    """Never cleared, so that the records of one that has left can still be asked for."""
    return Rows([(name,) for name in (*books.setup.members, *books.structure.operators)])


_WHOLE: Final = RISK_TABLES | FUND_TABLES | OPTION_TABLES | {"instructions": instruction_rows}
CLEARING_TABLES: Final = (
    "positions",
    "obligations",
    "ledger",
    "balances",
    "members",
    "holdings",
    *OPTION_HISTORY,
    *_WHOLE,
)
