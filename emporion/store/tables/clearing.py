"""The clearing house's tables. The large ones follow its changes; the small are written whole."""

from typing import Final

from emporion.store.batch import Row, Rows, TableChanges
from emporion.store.tables.fund import FUND_TABLES
from emporion.store.tables.instructions import instruction_rows
from emporion.store.tables.options import OPTION_HISTORY, OPTION_TABLES, take_option_history
from emporion.store.tables.risk import RISK_TABLES, show_amount
from emporion.store.tables.times import show_time
from exchange.base.units import show_money
from exchange.clearing.derivatives import holdings
from exchange.clearing.position_state import Position
from exchange.clearing.state import ClearingState
from exchange.model.orders import BUY


def take_clearing_changes(clearing: ClearingState) -> TableChanges:
    """What has changed since the last call."""
    changes = (
        _positions(clearing)
        | _holdings(clearing)
        | _ledger(clearing)
        | take_option_history(clearing)
    )
    if clearing.stored_revision != clearing.revision:
        clearing.stored_revision = clearing.revision
        changes |= rewritten_tables(clearing)
        changes["members"] = _members(clearing)
    return changes


def rewritten_tables(clearing: ClearingState) -> TableChanges:
    return {name: Rows(list(rows(clearing)), clear=True) for name, rows in _WHOLE.items()}


def held_and_owed(clearing: ClearingState) -> dict[str, list[Row]]:
    """Every row of the tables that say what each party has and owes."""
    owed, balances = clearing.positions.obligations, clearing.ledger.state.balances
    return {
        "balances": [
            (account, asset, show_amount(clearing, asset, amount))
            for account, held in balances.items()
            for asset, amount in held.items()
        ],
        "positions": [_position(each) for each in clearing.positions],
        "obligations": [(*key, show_amount(clearing, key.asset, net)) for key, net in owed.items()],
        "holdings": [
            (*each.holder, each.symbol, each.quantity, each.hedge)
            for each in holdings.every(clearing)
            if each.quantity
        ],
        **{name: list(_WHOLE[name](clearing)) for name in _OWED},
    }


def _positions(clearing: ClearingState) -> TableChanges:
    positions = clearing.positions
    touched, positions.touched = sorted(positions.touched), set()
    owed = positions.obligations.take_changes()
    return {
        "positions": Rows(
            [_position(positions.by_id[each]) for each in touched if each in positions.by_id],
            [(each,) for each in touched if each not in positions.by_id],
        ),
        "obligations": Rows(
            [(*key, show_amount(clearing, key.asset, net)) for key, net in owed.items() if net],
            [key for key, net in owed.items() if not net],
        ),
    }


def _position(each: Position) -> Row:
    return (
        *(each.id, each.trade_date, each.settles, each.member, each.account, each.sub_account),
        *(each.trading_member, each.investor, each.cl_ord_id, each.symbol),
        *("buy" if each.side is BUY else "sell", each.quantity, show_money(each.value)),
        *(
            each.final,
            each.block_trade or None,
            each.settler,
            each.securities_account,
            each.reserved,
        ),
    )


def _holdings(clearing: ClearingState) -> TableChanges:
    touched, clearing.touched_holdings = sorted(clearing.touched_holdings), set()
    put: list[Row] = []
    gone: list[Row] = []
    for symbol, holder in touched:
        holding = clearing.derivatives.holdings.get(symbol, {}).get(holder.key)
        if holding and holding.quantity:
            put.append((*holder, symbol, holding.quantity, holding.hedge))
        else:
            gone.append((*holder, symbol))
    return {"holdings": Rows(put, gone)}


def _ledger(clearing: ClearingState) -> TableChanges:
    ledger = clearing.ledger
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
                    show_amount(clearing, asset, amount),
                    memo,
                )
                for number, time, source, target, asset, amount, memo in entries
            ]
        ),
        "balances": Rows(
            [(*key, show_amount(clearing, key[1], held)) for key, held in balances.items() if held],
            [key for key, held in balances.items() if not held],
        ),
    }


def _members(clearing: ClearingState) -> Rows:
    """Never cleared, so that the records of one that has left can still be asked for."""
    return Rows([(name,) for name in (*clearing.setup.members, *clearing.structure.participants)])


_WHOLE: Final = RISK_TABLES | FUND_TABLES | OPTION_TABLES | {"instructions": instruction_rows}
_OWED: Final = ("arrears", "defaults", "fund_dues", "instructions", "declarations")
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
