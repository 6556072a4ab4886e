"""Corporate actions: dividends and splits, and what each does to a price (T11, C26)."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from exchange.base import values
from exchange.base.change import Change
from exchange.base.settings import SettingError, read_table, setting, takes
from exchange.base.units import Price, divide_half_up, show_price
from exchange.model.dropcopy import GoneEx


class Split(NamedTuple):
    new: int  # this many new shares replace `old` shares
    old: int

    def __str__(self) -> str:
        return f"{self.new}:{self.old}"


_NO_SPLIT = Split(1, 1)


@takes('a ratio such as `"2:1"`')
def read_split(value: Any) -> Split:
    new, colon, old = values.text(value).partition(":")
    if not colon:
        raise ValueError(f'{value!r} is not new shares for old, such as "2:1"')
    shares = values.whole(1, 10_000)
    if (split := Split(shares(new), shares(old))).new == split.old:
        raise ValueError(f"{split} changes nothing")
    return split


@dataclass(frozen=True, slots=True, kw_only=True)
class Action:
    record_date: date = setting(
        values.day,
        means="The day whose holders get the dividend or the new shares",
        change=Change.BEFORE_EX_DATE,
        rule="T11",
    )
    dividend: Price = setting(
        values.price,
        0,
        means="The dividend for each share",
        change=Change.BEFORE_EX_DATE,
        rule="T11",
        unset="Not set",
    )
    split: Split = setting(
        read_split,
        _NO_SPLIT,
        means="New shares for old",
        change=Change.BEFORE_EX_DATE,
        rule="T11",
        unset="Not set",
    )

    def ex_price(self, price: Price) -> Price:
        return divide_half_up((price - self.dividend) * self.split.old, self.split.new)

    def cum_price(self, price: Price) -> Price:
        return divide_half_up(price * self.split.new, self.split.old) + self.dividend

    def gone_ex(self, symbol: str, ex_date: date, cum_price: Price) -> GoneEx:
        """The record that tells clearing."""
        terms = self.record_date, self.dividend, self.split.new, self.split.old
        return GoneEx(symbol, str(self), ex_date, *terms, cum_price)

    def as_table(self) -> dict[str, str]:
        what = (
            {"dividend": show_price(self.dividend)} if self.dividend else {"split": str(self.split)}
        )
        return {"record_date": str(self.record_date), **what}

    def __str__(self) -> str:
        if self.dividend:
            return f"dividend of {show_price(self.dividend)}"
        return f"{self.split} split"


@dataclass(frozen=True, slots=True, kw_only=True)
class Coupon(Action):
    """A bond's interest, per 100 of face value. It is handled as a dividend."""

    def __str__(self) -> str:
        return f"coupon of {show_price(self.dividend)}"


class Entitlement(NamedTuple):
    """An action, with the first and the last day on which its share is flagged."""

    action: Action
    ex_date: date
    last_day: date


@takes("a list of [tables](#entries-of-actions)")
def read_actions(value: Any) -> tuple[Action, ...]:
    """In the order in which they apply: by date, and a dividend before a split."""
    if not isinstance(value, list) or not all(isinstance(each, Mapping) for each in value):
        raise ValueError('expected a list such as [{ record_date = 2027-03-10, dividend = "0.3" }]')
    actions: dict[tuple[date, bool], Action] = {}
    for number, table in enumerate(value, 1):
        try:
            action = read_table(Action, table, f"entry {number}")
        except SettingError as error:
            raise ValueError(str(error)) from None
        if ("dividend" in table) == ("split" in table):
            raise ValueError(f"entry {number} needs either a dividend or a split")
        if (key := (action.record_date, "split" in table)) in actions:
            raise ValueError(f"there is already a {actions[key]} for {action.record_date}")
        actions[key] = action
    return tuple(actions[key] for key in sorted(actions))
