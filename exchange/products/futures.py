"""A power future: one megawatt in each hour of a load profile, over a delivery period."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

from exchange.products.delivery import Load, Period, Profile, megawatt_hours, read_period
from exchange.products.terms import ONE, Terms
from exchange.setup import values
from exchange.setup.reading import setting


@dataclass(frozen=True, slots=True, kw_only=True)
class Future(Terms):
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
