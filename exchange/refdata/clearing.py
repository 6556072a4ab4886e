"""The [clearing] settings."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import time
from enum import StrEnum
from typing import Any

from exchange.base import values
from exchange.base.settings import SettingError, setting, suggestion
from exchange.base.units import HOUR, WHOLE, Cents, Duration, Price, Rate


class Model(StrEnum):
    MARGIN = "margin"  # C21-C38, C49-C54, C71
    NET_VALUE = "net-value"  # G1-G15


class Pledge(StrEnum):
    """C35: the kinds of collateral, in the default order of C73."""

    CASH = "cash"
    GUARANTEE = "guarantee"
    FOREIGN_CASH = "foreign-cash"
    SECURITIES = "securities"


def _times(value: Any) -> tuple[time, ...]:
    if not (times := sorted(values.set_of(values.clock_time)(value))):
        raise ValueError("give at least one time")
    return tuple(times)


def _order(value: Any) -> tuple[Pledge, ...]:
    if values.set_of(values.one_of(Pledge))(value) != set(Pledge) or len(value) != len(Pledge):
        raise ValueError(f"list each of {', '.join(Pledge)} once")
    return tuple(map(values.one_of(Pledge), value))


def _part(value: Any) -> Rate:
    if (rate := values.percent(value)) > WHOLE:
        raise ValueError(f"{value} is above 100%")
    return rate


def _caps(value: Any) -> tuple[tuple[str, int], ...]:
    """A percentage for a kind of collateral, and a quantity for a security."""
    caps = []
    for key, cap in values.table_of(values.text)(value):
        if cap.endswith("%") and key not in list(Pledge):
            raise ValueError(f"{key} is not a kind of collateral{suggestion(key, Pledge)}")
        caps.append((key, _part(cap) if key in list(Pledge) else values.whole(0, 10**12 - 1)(cap)))
    return tuple(caps)


_rates = values.table_of(values.price)


@dataclass(frozen=True, slots=True, kw_only=True)
class ClearingRules:
    model: Model = setting(values.one_of(Model), Model.MARGIN)
    # Whatever a member lacks to settle or to pledge appears from outside, so nothing ever fails.
    assume_delivery: bool = setting(values.flag, True)

    # C11: the timetable, in the venue's time zone
    stage_a_at: time = setting(values.clock_time, time(8))
    limits_at: time = setting(values.clock_time, time(9, 30))
    cycles_at: tuple[time, ...] = setting(_times, (time(10), time(12), time(14), time(16)))
    self_cure_deadline: time = setting(values.clock_time, time(12))  # C64
    cut_off_at: time = setting(values.clock_time, time(15))
    finalise_at: time = setting(values.clock_time, time(18))
    risk_at: time = setting(values.clock_time, time(18, 30))

    # Members and capture
    min_capital_dcm: Cents = setting(values.money, 200_000_00)  # C1
    min_capital_gcm: Cents = setting(values.money, 1_000_000_00)
    corrections_enabled: bool = setting(values.flag, True)  # C18
    reject_unknown_codes: bool = setting(values.flag, True)  # C16; the Athens text does not
    port_to_any_beneficiary: bool = setting(values.flag, False)  # C8; the Athens text allows it

    # Risk and collateral
    watch_list_risk: Rate = setting(values.percent, 300_000)  # C21
    suspended_risk: Rate = setting(values.percent, 920_000)
    intraday_call_deadline: Duration = setting(values.positive_duration, HOUR)  # C27
    concentration_limit: Rate | None = setting(values.or_word("none", _part), None)  # C34
    eligible: frozenset[str] | None = setting(values.set_of(values.name), None)  # None: all listed
    exchange_rates: tuple[tuple[str, Price], ...] = setting(_rates, ())  # units for one of ours
    haircut_shares: Rate = setting(_part, 300_000)  # C35
    haircut_bonds: Rate = setting(_part, 50_000)
    haircut_foreign_cash: Rate = setting(_part, 100_000)
    collateral_caps: tuple[tuple[str, int], ...] = setting(_caps, ())
    collateral_interest: Rate = setting(_part, 20_000)  # C40, for a year
    general_member_collateral: Cents = setting(values.money, 50_000_00)  # C38

    # Settlement and default
    name_accounts: bool = setting(values.flag, True)  # C46 is done for the operators
    partial_delivery: bool = setting(values.flag, True)  # C44, C47
    operator_group_size: int = setting(values.whole(1, 1000), 1)  # C56
    match_tolerance: Cents = setting(values.money, 2_00)  # C59c
    auto_cover: bool = setting(values.flag, True)  # C64: at the deadline, at the latest price
    cover_brokers: frozenset[str] | None = setting(values.set_of(values.name), None)  # C65
    liquidation_order: tuple[Pledge, ...] = setting(_order, tuple(Pledge))  # C73


def check_clearing(
    rules: ClearingRules, currency: str, symbols: Collection[str], members: Collection[str]
) -> None:
    """What the settings name must exist, and the timetable must be in order."""
    foreign = [code for code, _ in rules.exchange_rates]
    for code in foreign:
        if not re.fullmatch("[A-Z]{3}", code) or code == currency or code in symbols:
            cause = f'{code} is not a foreign currency such as "USD", or it is also a symbol'
            raise SettingError("clearing.exchange_rates", cause)
    for key, names, known, what in (
        ("eligible", rules.eligible, [*symbols, currency, *foreign], "symbol or exchange rate"),
        ("cover_brokers", rules.cover_brokers, members, "member"),
        ("collateral_caps", dict(rules.collateral_caps), [*Pledge, *symbols], "kind or symbol"),
    ):
        for name in sorted(names or ()):
            if name not in known:
                cause = f"there is no {what} {name}{suggestion(name, known)}"
                raise SettingError(f"clearing.{key}", cause)
    for key, clock, later, deadline in (
        ("stage_a_at", rules.stage_a_at, "the first of cycles_at", rules.cycles_at[0]),
        ("cut_off_at", rules.cut_off_at, "the last of cycles_at", rules.cycles_at[-1]),
        ("limits_at", rules.limits_at, "self_cure_deadline", rules.self_cure_deadline),
        ("finalise_at", rules.finalise_at, "risk_at", rules.risk_at),
    ):
        if clock > deadline:
            cause = f"{clock:%H:%M} is after {later}, {deadline:%H:%M}"
            raise SettingError(f"clearing.{key}", cause)
