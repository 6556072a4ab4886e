"""The [default] settings."""

from dataclasses import dataclass

from exchange.base import values
from exchange.base.change import Change
from exchange.base.settings import setting
from exchange.base.units import Cents


@dataclass(frozen=True, slots=True, kw_only=True)
class DefaultRules:
    sell_out_days: int = setting(
        values.whole(0, 250),
        3,
        means="Business days that a sell-out waits for a suspended security, before valuing it "
        "at zero",
        change=Change.FROM_NOW,
        rule="C68",
    )
    max_daily_fine: Cents = setting(
        values.money,
        3_400_00,
        means="The highest fine for one day of default",
        change=Change.FROM_NOW,
        rule="C75",
    )
