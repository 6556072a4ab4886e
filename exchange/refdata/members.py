"""A trading member, and what it brings to clearing."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from exchange.base import values
from exchange.base.change import Change
from exchange.base.settings import (
    SettingError,
    Table,
    entries,
    read_table,
    setting,
    suggestion,
    takes,
)
from exchange.base.units import Cents

FROM_CLEARING = "clearing"
OF_A_CLEARER = ("share", "collateral", "cash", "capital", "declares_daily")


class Category(StrEnum):
    """D73: the kinds of holder in the weekly report."""

    INVESTMENT_FIRM = "investment-firm"
    FUND = "fund"
    OTHER_FINANCIAL = "other-financial"
    COMMERCIAL = "commercial"


@takes('an amount, `"unlimited"` or `"clearing"`')
def read_limit(value: Any) -> Cents | None:
    """None is unlimited. Callers deal with FROM_CLEARING before they call this."""
    return values.or_word("unlimited", values.money)(value)


@dataclass(frozen=True, slots=True, kw_only=True)
class Member:
    name: str
    limit_from_clearing: bool
    clearer: str = setting(
        values.name,
        "",
        means="The member that clears for this one. That member must clear for itself",
        change=Change.NOT_WITH_CREDIT,
        rule="C1",
        unset="Itself",
    )
    credit_limit: Cents | None = setting(
        read_limit,
        0,
        means='The most risk that the member may carry. `"clearing"` is its part of its '
        "clearing account's limit. At 0 its orders are refused",
        change=Change.CONVERTS,
        rule="C24",
        unset='`"clearing"`',
    )
    capital: Cents | None = setting(
        values.money,
        None,
        means="A clearing member's company capital, which must reach `min_capital_dcm` or "
        "`min_capital_gcm`",
        change=Change.FROM_NOW,
        rule="C1",
        unset="Not checked",
    )
    declares_daily: bool = setting(
        values.flag,
        False,
        means="A clearing member clears for other members only on the days when it names them "
        "with `clear-for`",
        change=Change.CONVERTS,
        rule="C3",
    )
    category: Category = setting(
        values.one_of(Category),
        Category.INVESTMENT_FIRM,
        means="The member's kind of holder in position reports. A bank is an `investment-firm`",
        change=Change.FROM_NOW,
        rule="D73",
    )
    day_ahead: bool = setting(
        values.flag,
        False,
        means="The member takes part in the day-ahead market, so it may choose physical delivery",
        change=Change.FROM_NOW,
        rule="D93",
    )
    share: Cents | None = setting(
        values.money,
        None,
        means="The opening fund share of a clearing member's main account",
        change=Change.OPENING,
        rule="C49",
        unset="The fund's `initial_share`",
    )
    collateral: Cents = setting(
        values.money,
        0,
        means="The opening cash collateral of a clearing member's main account",
        change=Change.OPENING,
    )
    cash: Cents = setting(
        values.money,
        0,
        means="The opening balance of a clearing member's cash account",
        change=Change.OPENING,
        rule="C9",
    )
    holdings: tuple[tuple[str, int], ...] = setting(
        values.holdings,
        (),
        means="The opening balances of the member's securities account, such as `{ AAA = 1000 }`",
        change=Change.OPENING,
        rule="C9",
    )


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
