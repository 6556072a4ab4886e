"""Each account's part of all open positions, month by month (C34)."""

from datetime import date

from exchange.base.units import WHOLE, Rate, divide_half_up
from exchange.clearing.state import ClearingState


def parts(clearing: ClearingState) -> dict[str, Rate]:
    """Each account's part of the month so far. Sums give the same ratio as daily averages."""
    sums = clearing.risk.open_value
    whole = sum(sums.values()) or 1
    return {name: divide_half_up(value * WHOLE, whole) for name, value in sums.items()}


def show_part(part: Rate) -> str:
    units, hundredths = divmod(divide_half_up(part * 100_00, WHOLE), 100)
    return f"{units}.{hundredths:02}%"


def measure(clearing: ClearingState, last_measured: date) -> None:
    """Add this morning's open values. A new month first reports the old month's breaches."""
    risk = clearing.risk
    accounts = clearing.structure.accounts
    limit = clearing.rules.concentration_limit
    if limit is None:
        risk.open_value = {}
        return
    if last_measured.replace(day=1) != clearing.timeline.today.replace(day=1):
        for name, part in parts(clearing).items():
            if part > limit and name in accounts:
                clearing.tell(
                    accounts[name].member,
                    f"account {name} held {show_part(part)} of open positions in "
                    f"{last_measured:%Y-%m}, above {show_part(limit)}: its share must be split",
                )
        risk.open_value = {}
    for each in clearing.positions:
        if not each.block_trade and each.account in accounts:
            risk.open_value[each.account] = risk.open_value.get(each.account, 0) + each.value
