"""The fund's own accounts: income, costs and the figures of its reports (C49, C79, G4)."""

from datetime import date

from msgspec.structs import replace

from exchange.base.units import Cents
from exchange.clearing import ledger
from exchange.clearing.fund.state import Period, Purpose
from exchange.clearing.ledger import GUARANTEE
from exchange.clearing.pro_rata import pro_rata
from exchange.clearing.state import ClearingState


def half_year(day: date) -> str:
    return f"{day.year}-H{1 if day.month <= 6 else 2}"


def period(clearing: ClearingState) -> Period:
    return clearing.fund.periods.setdefault(half_year(clearing.timeline.today), Period())


def guarantee_of(clearing: ClearingState, account: str) -> Cents:
    return clearing.ledger.balance(ledger.fund_share(account), GUARANTEE)


def size_of_share(clearing: ClearingState, account: str) -> Cents:
    """G1: a fund share is its cash and its bank guarantee together."""
    return clearing.fund_share_of(account) + guarantee_of(clearing, account)


def fund_shares(clearing: ClearingState) -> dict[str, Cents]:
    return {name: size_of_share(clearing, name) for name in clearing.structure.accounts}


def add_to_fund_share(
    clearing: ClearingState, account: str, source: str, amount: Cents, memo: str, asset: str = ""
) -> None:
    """Move cash or an asset into a fund share, or out if negative.

    The caller updates the Period.
    """
    if not asset:
        call_guarantee(clearing, account, -amount)
    clearing.ledger.move(
        source, ledger.fund_share(account), asset or clearing.currency, amount, memo
    )
    clearing.fund.reported[account] = clearing.fund.reported.get(account, 0) + amount
    clearing.changed()


def lodge_guarantee(clearing: ClearingState, account: str, amount: Cents) -> None:
    add_to_fund_share(clearing, account, ledger.OUTSIDE, amount, "contribution", GUARANTEE)
    period(clearing).contributions += amount


def call_guarantee(clearing: ClearingState, account: str, needed: Cents) -> None:
    """Have the bank pay under a fund share's guarantee, as far as the share lacks that cash."""
    if (amount := needed - clearing.fund_share_of(account)) > 0:
        place, memo = ledger.fund_share(account), "guarantee called"
        clearing.ledger.move(place, ledger.OUTSIDE, GUARANTEE, amount, memo)
        clearing.ledger.move(ledger.OUTSIDE, place, clearing.currency, amount, memo)


def pay_out(clearing: ClearingState, account: str, target: str, memo: str) -> None:
    """Empty a fund share. Its cash goes to `target`, and its guarantee is handed back."""
    period(clearing).payouts += size_of_share(clearing, account)
    add_to_fund_share(clearing, account, target, -clearing.fund_share_of(account), memo)
    lodged = guarantee_of(clearing, account)
    add_to_fund_share(clearing, account, ledger.OUTSIDE, -lodged, "guarantee returned", GUARANTEE)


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
