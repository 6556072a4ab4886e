"""The settings in which rulebooks differ.

A preset, a market and an instrument may each set any of them; the narrowest wins.
"""

from dataclasses import dataclass

from exchange.setup import values
from exchange.setup.reading import setting
from exchange.units import CENT, Duration, Price, Rate

_band = values.or_word("none", values.percent)


@dataclass(frozen=True, slots=True)
class Rules:
    tick: Price = setting(values.price, CENT)
    daily_limit: Rate | None = setting(_band, None)  # D61
    vi_static: Rate | None = setting(_band, None)  # D63
    vi_dynamic: Rate | None = setting(_band, None)
    call_length: Duration = setting(values.duration, 0)  # D54
    random_end: Duration = setting(values.duration, 0)
    general_risk: Rate = setting(values.percent, 0)  # C21
    specific_risk: Rate = setting(values.percent, 0)
    settlement_days: int = setting(values.whole(0, 30), 3)  # C10
