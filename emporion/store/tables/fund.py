"""The fund's tables (C50, C53, C79). They are small, and written whole."""

from collections.abc import Callable, Iterable, Iterator
from typing import Final

from msgspec.structs import astuple

from emporion.store.batch import Row
from exchange.base.units import show_money
from exchange.clearing.fund import accounting
from exchange.clearing.fund.state import Period
from exchange.clearing.state import ClearingState

FUND_SCHEMA: Final = """
    CREATE TABLE fund_shares (
        account TEXT PRIMARY KEY, member TEXT, share TEXT, guarantee TEXT, required TEXT
    );
    CREATE TABLE fund_dues (
        number INTEGER PRIMARY KEY, account TEXT, member TEXT, purpose TEXT, amount TEXT,
        due_date TEXT, defaulter TEXT
    );
    CREATE TABLE fund_size (
        day TEXT PRIMARY KEY, days_used INTEGER, market_need TEXT, liquidity_need TEXT,
        stress_loss TEXT, size TEXT
    );
    CREATE TABLE fund_periods (
        period TEXT PRIMARY KEY, contributions TEXT, income TEXT, costs TEXT, losses TEXT,
        recoveries TEXT, payouts TEXT, assets TEXT, claims TEXT, borrowing TEXT
    );
"""
_FLOWS: Final = Period.__struct_fields__.index("assets")  # the fields before it add up


def _fund_shares(clearing: ClearingState) -> Iterator[Row]:
    for name, account in clearing.structure.accounts.items():
        amounts = (
            clearing.fund_share_of(name),
            accounting.guarantee_of(clearing, name),
            clearing.fund.required.get(name, 0),
        )
        yield (name, account.member, *map(show_money, amounts))


def _dues(clearing: ClearingState) -> Iterator[Row]:
    for number, due in enumerate(clearing.fund.dues, 1):
        if account := clearing.structure.accounts.get(due.account):
            terms = due.purpose, show_money(due.amount), due.day, due.defaulter
            yield (number, due.account, account.member, *terms)


def _size(clearing: ClearingState) -> Iterator[Row]:
    if size := clearing.fund.size:
        amounts = size.market, size.liquidity, size.stress, size.total
        yield (size.day, size.days, *map(show_money, amounts))


def _periods(clearing: ClearingState) -> Iterator[Row]:
    """Each half-year, and then each year."""
    now = {accounting.half_year(clearing.timeline.today): accounting.present(clearing)}
    years: dict[str, list[tuple[int, ...]]] = {}
    for name, period in sorted((clearing.fund.periods | now).items()):
        years.setdefault(name.partition("-")[0], []).append(astuple(period))
        yield (name, *map(show_money, astuple(period)))
    for year, halves in years.items():
        flows = [sum(half[field] for half in halves) for field in range(_FLOWS)]
        yield (year, *map(show_money, (*flows, *halves[-1][_FLOWS:])))


FUND_TABLES: Final[dict[str, Callable[[ClearingState], Iterable[Row]]]] = {
    "fund_shares": _fund_shares,
    "fund_dues": _dues,
    "fund_size": _size,
    "fund_periods": _periods,
}
