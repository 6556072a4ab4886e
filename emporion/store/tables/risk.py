"""The tables of margin, cover and default. They are small, and written whole."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Final

from emporion.store.batch import Row
from exchange.base.units import Price, show_money, show_price, show_scaled
from exchange.clearing import ledger
from exchange.clearing.default.fails import fails
from exchange.clearing.risk import collateral, limits
from exchange.clearing.state import ClearingState

_PERCENT_DECIMALS: Final = 4  # a Rate is in millionths


def show_amount(clearing: ClearingState, asset: str, amount: int) -> str:
    return str(amount) if asset in clearing.setup.instruments else show_money(amount)


def _margin(clearing: ClearingState) -> Iterator[Row]:
    for name, account in clearing.structure.accounts.items():
        margin = clearing.risk.margins.get(name)
        days = margin.days if margin else ()
        amounts = (
            sum(day.general for day in days),
            sum(day.specific for day in days),
            sum(day.mark_to_market for day in days) + (margin.unpaid if margin else 0),
            margin.total if margin else 0,
            clearing.fund_share_of(name),
            collateral.collateral_value(clearing, name),
            limits.cover(clearing, name),
            limits.account_limit(clearing, name),
            limits.called(clearing, name),
            margin.initial if margin else 0,
        )
        yield (name, account.member, *map(show_money, amounts))


def _margin_days(clearing: ClearingState) -> Iterator[Row]:
    for name, account in clearing.structure.accounts.items():
        for day in margin.days if (margin := clearing.risk.margins.get(name)) else ():
            amounts = day.general, day.specific, day.mark_to_market
            yield (name, account.member, day.trade_date, *map(show_money, amounts))


def _limits(clearing: ClearingState) -> Iterator[Row]:
    for line, pair in clearing.structure.lines.items():
        if (limit := clearing.risk.limits.get(line)) is not None:
            account = clearing.structure.account_of(pair.sub_account)
            yield (line, account.member, account.name, *pair, show_money(limit))


def _collateral(clearing: ClearingState) -> Iterator[Row]:
    for name, account in clearing.structure.accounts.items():
        for each in collateral.counted(clearing, name):
            price = _price(clearing, each.asset)
            yield (
                *(name, account.member, each.asset, each.kind),
                show_amount(clearing, each.asset, each.amount),
                None if price is None else show_price(price),
                show_money(each.market_value),
                show_scaled(each.haircut, _PERCENT_DECIMALS, 2),
                show_money(each.value),
            )


def _price(clearing: ClearingState, asset: str) -> Price | None:
    """C36: a security's close, or a currency's rate."""
    if instrument := clearing.setup.instruments.get(asset):
        return collateral.price_as_held(clearing, instrument)
    return dict(clearing.rules.exchange_rates).get(asset)


def _fails(clearing: ClearingState) -> Iterator[Row]:
    for fail in fails(clearing):
        each = fail.position
        terms = (each.trade_date, each.settles, each.member, each.account, each.symbol)
        yield (each.id, *terms, fail.lack, fail.quantity, show_money(fail.value))


def _arrears(clearing: ClearingState) -> Iterator[Row]:
    """One row for each trade day and account, which can have several market claims unpaid."""
    rows: dict[tuple[date, str, str], tuple[date, int]] = {}
    for each in (arrear.payment for arrear in clearing.derivatives.arrears):
        due, owed = rows.get(key := (each.trade_date, each.member, each.account), (each.settles, 0))
        rows[key] = due, owed - each.amount
    for (day, member, account), (due, owed) in rows.items():
        yield (day, due, member, account, show_money(owed))


def _defaults(clearing: ClearingState) -> Iterator[Row]:
    for member, each in clearing.defaults.members.items():
        losses, to_shares = sum(each.losses.values()), sum(each.owed_to_shares.values())
        amounts = each.charges, losses, to_shares, each.uncovered, each.debt
        yield (member, each.since, each.blocked, each.insolvent, *map(show_money, amounts))


def _holders(clearing: ClearingState) -> Iterator[Row]:
    """Whose each ledger account is, so that a report can be limited to one member."""
    structure = clearing.structure
    for name, account in structure.accounts.items():
        for place in (ledger.collateral, collateral.in_use, ledger.fund_share):
            yield (place(name), account.member)
    for name in structure.participants:
        yield (ledger.cash(name), name)
    for name, investor in structure.investors.items():
        yield (ledger.securities(name), investor.participant)
        yield (ledger.reserved(name), investor.participant)


RISK_TABLES: Final[dict[str, Callable[[ClearingState], Iterable[Row]]]] = {
    "margin": _margin,
    "margin_days": _margin_days,
    "limits": _limits,
    "collateral": _collateral,
    "fails": _fails,
    "arrears": _arrears,
    "defaults": _defaults,
    "holders": _holders,
}
