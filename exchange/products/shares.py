"""Shares and warrants."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from exchange.base import values
from exchange.base.change import Change
from exchange.base.settings import setting
from exchange.products.actions import Action, read_actions
from exchange.products.terms import Terms


@dataclass(frozen=True, slots=True, kw_only=True)
class Share(Terms):
    actions: tuple[Action, ...] = setting(
        read_actions,
        (),
        means='Dividends and splits, such as `[{ record_date = 2027-03-09, dividend = "0.30" }]`',
        change=Change.BEFORE_EX_DATE,
        rule="T11",
    )
    at_depository: bool = setting(
        values.flag,
        True,
        means="The ex-date follows the settlement cycle. With `false`, it is at least seven "
        "trading days before the record date",
        change=Change.FROM_NOW,
        rule="T11",
    )

    def actions_since(self, record_date: date) -> Iterable[Action]:
        return (each for each in self.actions if each.record_date >= record_date)

    @property
    def goes_ex_early(self) -> bool:
        return not self.at_depository
