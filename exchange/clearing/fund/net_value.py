"""Risk and cover under the net-value model (G5-G8)."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby

from exchange.base.units import Cents
from exchange.clearing.risk.collateral import GUARANTEE, Valued, counted
from exchange.clearing.risk.margin import Marked, cents
from exchange.clearing.risk.state import DayRisk, Margin
from exchange.clearing.state import ClearingState


def total_risk(positions: Iterable[Marked]) -> Margin:
    """G5, G6: everything nets within a trade day, and nothing between days."""
    days, total = [], Fraction()
    for day, group in groupby(positions, lambda each: each.trade_date):
        held = list(group)
        net = sum((each.at_close for each in held), Fraction())
        loss = sum(each.at_cost for each in held) - net
        days.append(DayRisk(day, cents(abs(net)), 0, cents(loss)))
        total += abs(net) + loss
    return Margin(max(cents(total), 0), tuple(days))


def collateral(clearing: ClearingState, pledges: list[Valued]) -> Cents:
    """G7: only cash and bank guarantees count."""
    return sum(each.amount for each in pledges if each.asset in (clearing.currency, GUARANTEE))


def cover(clearing: ClearingState, account: str) -> Cents:
    """G7: own funds back only the main account. A member that has left the fund has no cover."""
    if account not in clearing.fund.required:
        return 0
    rules, extra = clearing.setup.fund, collateral(clearing, counted(clearing, account))
    if not clearing.structure.accounts[account].is_main:
        return extra
    own_funds = dict(rules.own_funds).get(account, rules.usual_own_funds)
    return rules.own_funds_multiple * min(own_funds, rules.own_funds_cap) + extra
