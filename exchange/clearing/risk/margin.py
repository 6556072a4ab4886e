"""Three-day risk (C22, C23)."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from exchange.base.units import CENT, WHOLE, Cents, Rate, divide_half_up
from exchange.clearing.risk.state import DayRisk, Margin
from exchange.clearing.state import ClearingState
from exchange.products.terms import ONE


class Marked(NamedTuple):
    """One account's net position in one security from one trade day."""

    trade_date: date
    at_close: Fraction  # V, in cents
    at_cost: Cents
    general: Rate
    specific: Rate


def cents(amount: Fraction) -> Cents:
    return divide_half_up(amount.numerator, amount.denominator)


def marked(
    clearing: ClearingState, account: str, before: date, *, live: bool = False
) -> list[Marked]:
    """The account's positions from trade days before a date, oldest first.

    C27: `live` takes the last trade for the close of a security that has traded since it.
    """
    rules, prices = clearing.rules, clearing.prices
    extra = clearing.risk.extra_risk.get(clearing.structure.accounts[account].member, 0)
    found = []
    for (day, symbol), (quantity, value) in clearing.positions.exposures(account).items():
        if day < before:
            instrument = clearing.setup.instruments[symbol]
            specific = instrument.rules.specific_risk
            if clearing.is_impaired(symbol):
                specific = max(specific, rules.suspended_risk)
            elif symbol in prices.watched:
                specific = max(specific, rules.watch_list_risk)
            price = (clearing.latest_as_traded if live else clearing.close_as_traded)(
                instrument, day
            )
            at_close = Fraction(quantity * price * instrument.terms.size, CENT * ONE)
            found.append(
                Marked(day, at_close, value, instrument.rules.general_risk, specific + extra)
            )
    return found


def three_day_risk(positions: Iterable[Marked]) -> Margin:
    """Longs offset shorts only in general risk, and only within a trade day."""
    days, total = [], Fraction()
    for day, group in groupby(positions, lambda each: each.trade_date):
        held = list(group)
        general = abs(sum((each.at_close * each.general for each in held), Fraction())) / WHOLE
        specific = sum((abs(each.at_close) * each.specific for each in held), Fraction()) / WHOLE
        loss = sum((each.at_cost - each.at_close for each in held), Fraction())
        days.append(DayRisk(day, cents(general), cents(specific), cents(loss)))
        total += general + specific + loss
    return Margin(max(cents(total), 0), tuple(days))
