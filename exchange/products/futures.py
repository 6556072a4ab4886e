"""Power contracts: one megawatt in each hour of a load profile, over a delivery period."""

from dataclasses import dataclass
from enum import StrEnum
from zoneinfo import ZoneInfo

from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.change import Change
from exchange.base.settings import setting
from exchange.base.units import Price
from exchange.products.delivery import MONTH, Load, Period, Profile, megawatt_hours, read_period
from exchange.products.terms import ONE, Life, Terms


@dataclass(frozen=True, slots=True, kw_only=True)
class Contract(Terms):
    """What a future and an option on it share (D18)."""

    profile: Profile = setting(
        values.one_of(Profile),
        means="The hours in which the contract delivers",
        change=Change.NOT_WHILE_OPEN,
        rule="D20",
    )
    delivery: Period = setting(
        read_period, means="The delivery period", change=Change.NOT_WHILE_OPEN, rule="D19"
    )
    delivery_timezone: ZoneInfo = setting(
        values.zone,
        ZoneInfo("Europe/Brussels"),
        means="The time zone of delivery days and peak hours",
        change=Change.NOT_WHILE_OPEN,
        rule="D21",
    )
    peak_start: int = setting(
        values.whole(0, 23),
        8,
        means="The hour of the day at which peak hours begin",
        change=Change.NOT_WHILE_OPEN,
        rule="D20",
    )
    peak_end: int = setting(
        values.whole(1, 24),
        20,
        means="The hour of the day at which peak hours end",
        change=Change.NOT_WHILE_OPEN,
        rule="D20",
    )

    def __post_init__(self) -> None:
        if self.peak_end <= self.peak_start:
            raise ValueError(f"peak_end {self.peak_end} is not after peak_start {self.peak_start}")

    @property
    def load(self) -> Load:
        return Load(self.profile, self.delivery_timezone, range(self.peak_start, self.peak_end))

    @property
    def size(self) -> int:
        """D21: one MWh for each hour of the profile in the delivery period."""
        return megawatt_hours(self.load, self.delivery) * ONE


@dataclass(frozen=True, slots=True, kw_only=True)
class Future(Contract):
    cascade: bool = setting(
        values.flag,
        True,
        means="At expiry, a quarter or a year becomes shorter series. With `false`, it settles "
        "in cash",
        change=Change.NOT_WHILE_HELD,
        rule="D91",
    )
    expiry: int = setting(
        values.whole(1, 60),
        3,
        means="A future that cascades expires this many trading days before delivery starts",
        change=Change.CONVERTS,
        rule="D19",
    )

    @property
    def children(self) -> tuple[Period, ...]:
        """D92: the periods that it cascades into at expiry. Empty if it settles in cash."""
        return self.delivery.parts() if self.cascade and self.delivery.months > MONTH else ()

    def life(self, calendar: Calendar) -> Life:
        """D19: a cascading future ends before delivery. Any other expires after delivery."""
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

    right: Right = setting(
        values.one_of(Right),
        means="Whether the option is a call or a put",
        change=Change.NOT_WHILE_OPEN,
        rule="D94",
    )
    strike: Price = setting(
        values.signed_price, means="The strike price", change=Change.NOT_WHILE_OPEN, rule="D94"
    )
    expiry: int = setting(
        values.whole(1, 60),
        4,
        means="The option expires this many trading days before delivery starts",
        change=Change.NOT_WHILE_HELD,
        rule="D19",
    )

    def life(self, calendar: Calendar) -> Life:
        day = calendar.before(self.delivery.first, self.expiry)
        return Life(day, day)

    def intrinsic(self, underlying: Price) -> Price:
        gain = underlying - self.strike
        return max(gain if self.right is Right.CALL else -gain, 0)
