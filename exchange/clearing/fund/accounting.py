"""The fund's own accounts: income, costs and the figures of its reports (C49, C79, G4)."""

from datetime import date

from msgspec.structs import replace

from exchange.base.units import Cents
from exchange.clearing import ledger
from exchange.clearing.fund.state import Period, Purpose
from exchange.clearing.pro_rata import pro_rata
from exchange.clearing.state import ClearingState


def half_year(day: date) -> str:
    return f"{day.year}-H{1 if day.month <= 6 else 2}"


def period(clearing: ClearingState) -> Period:
    return clearing.fund.periods.setdefault(half_year(clearing.timeline.today), Period())


def fund_shares(clearing: ClearingState) -> dict[str, Cents]:
    return {name: clearing.fund_share_of(name) for name in clearing.structure.accounts}


def add_to_fund_share(
    clearing: ClearingState, account: str, source: str, amount: Cents, memo: str
) -> None:
    """Move cash into a fund share, or out if negative. The caller updates the Period."""
    clearing.ledger.move(source, ledger.fund_share(account), clearing.currency, amount, memo)
    clearing.fund.reported[account] = clearing.fund.reported.get(account, 0) + amount
    clearing.changed()


def spread(clearing: ClearingState, amount: Cents) -> None:
    """C49, G4: divide income, or a cost if negative, among the fund shares by their size."""
    sign, memo = (1, "fund income") if amount > 0 else (-1, "fund costs")
    for account, part in pro_rata(abs(amount), fund_shares(clearing)).items():
        add_to_fund_share(clearing, account, ledger.OUTSIDE, sign * part, memo)
    period(clearing).income += max(amount, 0)
    period(clearing).costs += max(-amount, 0)


def present(clearing: ClearingState, *, after_default: bool = False) -> Period:
    """This half-year so far, including what defaults and closed accounts did to fund shares."""
    fund, held = clearing.fund, fund_shares(clearing)
    now = replace(fund.periods.get(half_year(clearing.timeline.today)) or Period())
    for account in fund.reported | held:
        change = held.get(account, 0) - fund.reported.get(account, 0)
        if change > 0:
            now.recoveries += change
        elif after_default:
            now.losses -= change
        else:
            now.payouts -= change
    now.assets = sum(held.values())
    now.claims = sum(default.debt for default in clearing.defaults.members.values())
    now.borrowing = borrowed(clearing)
    return now


def bring_up_to_date(clearing: ClearingState, *, after_default: bool = False) -> None:
    now = present(clearing, after_default=after_default)
    clearing.fund.periods[half_year(clearing.timeline.today)] = now
    clearing.fund.reported = fund_shares(clearing)


def borrowed(clearing: ClearingState) -> Cents:
    return sum(due.amount for due in clearing.fund.dues if due.purpose is Purpose.DRAWING)
