"""Power contracts: one megawatt in each hour of a load profile, over a delivery period."""

from dataclasses import dataclass
from enum import StrEnum
from zoneinfo import ZoneInfo

from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.settings import setting
from exchange.base.units import Price
from exchange.products.delivery import MONTH, Load, Period, Profile, megawatt_hours, read_period
from exchange.products.terms import ONE, Life, Terms


@dataclass(frozen=True, slots=True, kw_only=True)
class Contract(Terms):
    """What a future and an option on it share (D18)."""

    profile: Profile = setting(values.one_of(Profile))
    delivery: Period = setting(read_period)
    delivery_timezone: ZoneInfo = setting(values.zone, ZoneInfo("Europe/Brussels"))
    peak_start: int = setting(values.whole(0, 23), 8)
    peak_end: int = setting(values.whole(1, 24), 20)

    def __post_init__(self) -> None:
        if self.peak_end <= self.peak_start:
            raise ValueError(f"peak_end {self.peak_end} is not after peak_start {self.peak_start}")

    @property
    def load(self) -> Load:
        return Load(self.profile, self.delivery_timezone, range(self.peak_start, self.peak_end))

    @property
    def size(self) -> int:
        """D21"""
        return megawatt_hours(self.load, self.delivery) * ONE


@dataclass(frozen=True, slots=True, kw_only=True)
class Future(Contract):
    cascade: bool = setting(values.flag, True)  # D91: of a quarter or a year
    expiry: int = setting(values.whole(1, 60), 3)  # trading days before delivery, if it cascades

    @property
    def children(self) -> tuple[Period, ...]:
        """D92: what it becomes at expiry. None, if it settles in cash."""
        return self.delivery.parts() if self.cascade and self.delivery.months > MONTH else ()

    def life(self, calendar: Calendar) -> Life:
        """D19"""
        if self.children:
            day = calendar.before(self.delivery.first, self.expiry)
            return Life(day, day)
        return Life(calendar.before(self.delivery.last), calendar.after(self.delivery.last))


class Right(StrEnum):
    CALL = "call"
    PUT = "put"


@dataclass(frozen=True, slots=True, kw_only=True)
class Option(Contract):
    """D94: European, on the future with the same profile and delivery period."""

    right: Right = setting(values.one_of(Right))
    strike: Price = setting(values.signed_price)
    expiry: int = setting(values.whole(1, 60), 4)  # trading days before delivery

    def life(self, calendar: Calendar) -> Life:
        day = calendar.before(self.delivery.first, self.expiry)
        return Life(day, day)

    def intrinsic(self, underlying: Price) -> Price:
        gain = underlying - self.strike
        return max(gain if self.right is Right.CALL else -gain, 0)
