"""Declarations of exercise and delivery, and the state of position limits and reports."""

from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, TypeAlias

from msgspec import Struct


class Intent(StrEnum):
    EXERCISE = "exercise"  # D95
    OPT_OUT = "opt-out"  # D96
    TAKE = "take-delivery"  # D93: of a long position
    MAKE = "make-delivery"


class Declaration(Struct, frozen=True, array_like=True):
    symbol: str
    holder: str
    member: str  # the clearing member whose accounts hold the position
    intent: Intent
    quantity: int


class Demand(Struct, frozen=True, array_like=True):
    """D72: a demand that a holder reduce its position in a product."""

    holder: str
    product: str
    megawatt_hours: int
    day: date


class Exercised(NamedTuple):
    day: date
    symbol: str
    member: str
    holder: str
    outcome: str
    quantity: int


class Delivery(NamedTuple):
    """D93: a physical delivery, as it is passed on to the day-ahead market."""

    day: date
    symbol: str
    member: str
    holder: str
    profile: str
    delivery: str
    side: str
    megawatts: int
    megawatt_hours: int


class DailyLine(NamedTuple):
    """D73: a line of the daily position report, in net contracts. Long is positive."""

    day: date
    symbol: str
    member: str
    holder: str
    product: str
    category: str
    hedging: int
    other: int
    megawatt_hours: int


class WeeklyLine(NamedTuple):
    """D73: a line of the weekly position report, in contracts."""

    day: date
    product: str
    category: str
    purpose: str
    long: int
    short: int
    long_change: int
    short_change: int
    long_percent: str
    short_percent: str
    holders: int


Record: TypeAlias = Exercised | Delivery | DailyLine | WeeklyLine


class ExerciseState(Struct, dict=True):
    declarations: list[Declaration] = []
    over_limit: list[tuple[str, str]] = []  # D72: each holder and product with an open alert
    demands: list[Demand] = []
    last_week: list[WeeklyLine] = []  # D73: each product's latest public report

    def take(self, symbol: str) -> dict[tuple[str, str], dict[Intent, int]]:
        """Remove a series' declarations, and give them by holder and clearing member."""
        found: dict[tuple[str, str], dict[Intent, int]] = {}
        for each in self.declarations:
            if each.symbol == symbol:
                found.setdefault((each.holder, each.member), {})[each.intent] = each.quantity
        self.declarations = [each for each in self.declarations if each.symbol != symbol]
        return found

    @cached_property
    def unstored(self) -> list[Record]:
        """Records that the store has not taken yet. Not a field, so no snapshot holds them."""
        return []
