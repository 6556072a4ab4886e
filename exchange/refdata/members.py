"""A trading member, and what it brings to clearing."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from exchange.base import values
from exchange.base.settings import SettingError, Table, entries, read_table, setting, suggestion
from exchange.base.units import Cents

FROM_CLEARING = "clearing"
OF_A_CLEARER = ("share", "collateral", "cash", "capital", "declares_daily")


class Category(StrEnum):
    """D73: the kinds of holder in the weekly report."""

    INVESTMENT_FIRM = "investment-firm"
    FUND = "fund"
    OTHER_FINANCIAL = "other-financial"
    COMMERCIAL = "commercial"


def read_limit(value: Any) -> Cents | None:
    return values.or_word("unlimited", values.money)(value)


@dataclass(frozen=True, slots=True, kw_only=True)
class Member:
    name: str
    limit_from_clearing: bool
    clearer: str = setting(values.name, "")
    credit_limit: Cents | None = setting(read_limit, 0)  # a fixed one; None is unlimited
    capital: Cents | None = setting(values.money, None)  # C1: checked if it is given
    declares_daily: bool = setting(values.flag, False)  # C3
    category: Category = setting(values.one_of(Category), Category.INVESTMENT_FIRM)
    day_ahead: bool = setting(values.flag, False)  # D93: it takes part in the day-ahead market
    # Opening balances, of its main account and at the depository.
    share: Cents | None = setting(values.money, None)
    collateral: Cents = setting(values.money, 0)
    cash: Cents = setting(values.money, 0)
    holdings: tuple[tuple[str, int], ...] = setting(values.holdings, ())


def read_members(document: Table) -> dict[str, Member]:
    members = {}
    for name, written, place in entries(document, "members"):
        table = {"clearer": name, **written}
        unfixed = str(table.get("credit_limit", FROM_CLEARING)).strip().lower() == FROM_CLEARING
        if unfixed:
            table.pop("credit_limit", None)
        members[name] = read_table(Member, table, place, name=name, limit_from_clearing=unfixed)
        for key in OF_A_CLEARER:
            if key in table and members[name].clearer != name:
                raise SettingError(f"{place}.{key}", "only a clearing member has this")
    _check_clearers(members)
    return members


def _check_clearers(members: dict[str, Member]) -> None:
    for member in members.values():
        key = f"members.{member.name}.clearer"
        if (clearer := members.get(member.clearer)) is None:
            hint = suggestion(member.clearer, members)
            raise SettingError(key, f"there is no member {member.clearer}{hint}")
        if clearer.clearer != clearer.name:
            raise SettingError(key, f"{clearer.name} does not clear; it uses {clearer.clearer}")
