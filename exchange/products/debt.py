"""Bonds and bills. Both are priced per 100 of face value, with accrued interest included."""

from calendar import isleap
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Context, Decimal, localcontext
from math import ceil, floor
from typing import Any, Final

from exchange.base import values
from exchange.base.calendar import add_months
from exchange.base.change import Change
from exchange.base.refusal import Reason, Refusal
from exchange.base.settings import setting, takes
from exchange.base.ticks import TickGrid
from exchange.base.units import MAX_DIGITS, UNIT, WHOLE, Price, Rate, divide_half_up, show_price
from exchange.model.orders import BUY, Side
from exchange.products.actions import Action, Coupon
from exchange.products.terms import Terms

_PAR: Final = 100
_LOWEST_YIELD: Final = -10
_HIGHEST_YIELD: Final = 100
_ARITHMETIC: Final = Context(prec=60)
_SURE_DECIMALS: Final = 12  # of a Price; rounding there keeps a price that is on a tick on it


@dataclass(frozen=True, slots=True, kw_only=True)
class Debt(Terms):
    maturity: date = setting(
        values.day, means="The date of redemption", change=Change.NOT_WITH_TRADES, rule="T32, T33"
    )
    face_value: int = setting(
        values.whole(1, 10**9),
        _PAR,
        means="The face value of one bond or bill, in whole units of the currency",
        change=Change.NOT_WHILE_OPEN,
    )

    @property
    def size(self) -> int:
        return self.face_value  # a price is in hundredths of it

    @property
    def redeemed_at(self) -> Price:
        """What the issuer repays at maturity, per 100 of face value."""
        return _PAR * UNIT

    def check_settles(self, settles: date) -> None:
        if self.maturity <= settles:
            facts = f"it matures on {self.maturity}, and a trade would settle on {settles}"
            raise Refusal(Reason.INVALID, facts)

    def price_at(self, yield_: Price, settles: date, side: Side, ticks: TickGrid) -> Price:
        """T34: round to a tick, down for a buyer and up for a seller, so neither loses yield."""
        self.check_settles(settles)
        asked = f"a yield of {show_price(yield_)}%"
        if not _LOWEST_YIELD * UNIT <= yield_ <= _HIGHEST_YIELD * UNIT:
            raise Refusal(
                Reason.INVALID, f"{asked} is not from {_LOWEST_YIELD}% to {_HIGHEST_YIELD}%"
            )
        with localcontext(_ARITHMETIC):
            exact = self._discounted(Decimal(yield_) / UNIT / 100, settles)
            if not 0 < exact < 10**MAX_DIGITS:
                raise Refusal(Reason.INVALID, f"{asked} gives no price")
            scaled = round(exact * UNIT, _SURE_DECIMALS)
        return ticks.down(floor(scaled)) if side is BUY else ticks.up(ceil(scaled))

    def _discounted(self, yearly: Decimal, settles: date) -> Decimal:
        raise NotImplementedError


@takes("1, 2, 3, 4, 6 or 12")
def _frequency(value: Any) -> int:
    if 12 % (coupons := values.whole(1, 12)(value)):
        raise ValueError(f"{coupons} coupons do not divide a year; choose 1, 2, 3, 4, 6 or 12")
    return coupons


@dataclass(frozen=True, slots=True, kw_only=True)
class Bond(Debt):
    coupon: Rate = setting(
        values.percent, means="The interest for a year", change=Change.NOT_WITH_TRADES, rule="T32"
    )
    frequency: int = setting(
        _frequency,
        1,
        means="The coupons in a year. Their dates count back from `maturity`",
        change=Change.NOT_WITH_TRADES,
        rule="T32",
    )
    redemption: Price = setting(
        values.price,
        _PAR * UNIT,
        means="What the bond repays for 100 of face value",
        change=Change.NOT_WITH_TRADES,
        rule="T32",
    )

    def _discounted(self, yearly: Decimal, settles: date) -> Decimal:
        """T32: the price is the remaining coupons and the redemption, discounted at the yield."""
        left = 1
        while self._coupon_date(left) > settles:
            left += 1
        last, following = self._coupon_date(left), self._coupon_date(left - 1)
        elapsed = Decimal((settles - last).days) / (following - last).days
        rate = yearly / self.frequency
        coupon = Decimal(self.coupon) * _PAR / WHOLE / self.frequency
        discount = (1 + rate) ** -left
        annuity = (1 - discount) / rate if rate else Decimal(left)
        redemption = Decimal(self.redemption) / UNIT
        return (coupon * annuity + redemption * discount) * (1 + rate) ** elapsed

    @property
    def redeemed_at(self) -> Price:
        return self.redemption

    def actions_since(self, record_date: date) -> Iterator[Action]:
        """T32: a trade that settles on a coupon date is ex. The day before is the record date."""
        amount = divide_half_up(self.coupon * _PAR * UNIT, WHOLE * self.frequency)
        months = 12 * (self.maturity.year - record_date.year + 1)
        for left in range(months * self.frequency // 12 if amount else -1, -1, -1):
            if (eve := self._coupon_date(left) - timedelta(days=1)) >= record_date:
                yield Coupon(record_date=eve, dividend=amount)

    def _coupon_date(self, periods_to_maturity: int) -> date:
        return add_months(self.maturity, -periods_to_maturity * 12 // self.frequency)


@dataclass(frozen=True, slots=True, kw_only=True)
class Bill(Debt):
    def _discounted(self, yearly: Decimal, settles: date) -> Decimal:
        """T33: the price is the face value, discounted at simple interest until maturity."""
        growth = 1 + yearly * (self.maturity - settles).days / (365 + isleap(settles.year))
        return _PAR / growth if growth > 0 else Decimal(0)
