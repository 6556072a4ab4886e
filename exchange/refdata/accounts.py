"""Who clears and settles for whom (C1, C5, C6, C9).

Each clearing member has a main account, a sub-account and a securities account, all under its own
name, by default. The sections [accounts], [sub_accounts], [operators] and [investors] add more.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from exchange.base import values
from exchange.base.change import Change
from exchange.base.settings import SettingError, Table, entries, read_table, setting, suggestion
from exchange.base.units import Cents, show_money
from exchange.refdata.clearing import ClearingRules
from exchange.refdata.members import Category, Member

SECTIONS = ("accounts", "sub_accounts", "operators", "investors", "weekly_report")

_names = values.set_of(values.name)


class Beneficiary(StrEnum):
    OWN = "own"
    CLIENT = "client"


@dataclass(frozen=True, slots=True, kw_only=True)
class Account:
    name: str
    member: str = setting(
        values.name, means="The account's clearing member", change=Change.BY_PORTING, rule="C5"
    )
    beneficiary: Beneficiary = setting(
        values.one_of(Beneficiary),
        Beneficiary.CLIENT,
        means="Whether the account is for a client or for the clearing member itself",
        change=Change.NOT_WITH_ASSETS,
        rule="C5",
    )
    holder: str = setting(
        values.name,
        "",
        means="The trading member that the account is held for, and whose orders may name it",
        change=Change.NOT_WITH_CREDIT,
        rule="C8",
        unset="Its clearing member",
    )
    share: Cents | None = setting(
        values.money,
        None,
        means="The account's opening fund share",
        change=Change.OPENING,
        rule="C49",
        unset="The fund's `initial_share`",
    )
    collateral: Cents = setting(
        values.money, 0, means="The account's opening cash collateral", change=Change.OPENING
    )

    @property
    def is_main(self) -> bool:
        return self.name == self.member


@dataclass(frozen=True, slots=True, kw_only=True)
class SubAccount:
    name: str
    account: str = setting(
        values.name,
        means="The clearing account that the sub-account belongs to",
        change=Change.NOT_WHILE_UNSETTLED,
        rule="C6",
    )
    trading_members: frozenset[str] = setting(
        _names,
        frozenset(),
        means="The trading members that may clear in it. This is how a member has a second clearer",
        change=Change.NOT_WITH_CREDIT,
        rule="C6",
        unset="The account's member",
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class Participant:
    name: str
    cash: Cents = setting(
        values.money,
        0,
        means="The opening balance of the participant's cash account",
        change=Change.OPENING,
        rule="C9",
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class Investor:
    """An investor code, which is an order's Account, and the securities account of that name."""

    name: str
    operator: str = setting(
        values.name,
        means="The depository participant or clearing member that keeps the securities account",
        change=Change.NOT_WHILE_UNSETTLED,
        rule="C9",
    )
    trading_members: frozenset[str] = setting(
        _names,
        frozenset(),
        means="The trading members that the participant has linked the account to",
        change=Change.FROM_NOW,
        rule="C43",
        unset="Any",
    )
    sub_account: str = setting(
        values.name,
        "",
        means="The sub-account in which the investor's trades clear",
        change=Change.FROM_NOW,
        rule="C6",
        unset="The trading member's usual one",
    )
    holdings: tuple[tuple[str, int], ...] = setting(
        values.holdings,
        (),
        means="The opening balances of the securities account, such as `{ AAA = 1000 }`",
        change=Change.OPENING,
        rule="C9",
    )
    intermediary: str = setting(
        values.name,
        "",
        means="Makes this a transit account, whose balances are swept to the investor named here",
        change=Change.FROM_NOW,
        rule="C59",
    )
    category: Category = setting(
        values.one_of(Category),
        Category.COMMERCIAL,
        means="The investor's kind of holder in position reports",
        change=Change.FROM_NOW,
        rule="D73",
    )
    day_ahead: bool = setting(
        values.flag,
        False,
        means="The investor takes part in the day-ahead market, so it may choose physical delivery",
        change=Change.FROM_NOW,
        rule="D93",
    )

    @property
    def participant(self) -> str:
        """The depository participant that keeps the account. Its setting is called `operator`."""
        return self.operator

    def trades_through(self, member: str) -> bool:
        return not self.trading_members or member in self.trading_members


@dataclass(frozen=True, slots=True, kw_only=True)
class WeeklyReport:
    """D73: a product's public report of positions is due when both thresholds are passed."""

    holders: int = setting(
        values.whole(0, 10**12 - 1),
        20,
        means="A product is in the report only if it has more holders than this",
        change=Change.FROM_NOW,
        rule="D73",
    )
    contracts: int = setting(
        values.whole(0, 10**12 - 1),
        10_000,
        means="A product is in the report only if it also has more open contracts than this",
        change=Change.FROM_NOW,
        rule="D73",
    )


class Pair(NamedTuple):
    """C24: what a credit limit is given to."""

    sub_account: str
    trading_member: str


@dataclass(frozen=True, slots=True)
class Structure:
    accounts: dict[str, Account]
    sub_accounts: dict[str, SubAccount]
    participants: dict[str, Participant]
    investors: dict[str, Investor]
    lines: dict[str, Pair]  # by the name of the exchange's credit line
    routes: dict[tuple[str, str], str]  # the credit line, by member and the code on its order
    weekly_report: WeeklyReport

    def account_of(self, sub_account: str) -> Account:
        return self.accounts[self.sub_accounts[sub_account].account]

    def accounts_of(self, member: str) -> list[Account]:
        return [account for account in self.accounts.values() if account.member == member]

    def clears(self, member: str, trader: str) -> bool:
        return any(
            pair.trading_member == trader and self.account_of(pair.sub_account).member == member
            for pair in self.lines.values()
        )

    def is_general(self, member: str) -> bool:
        """C1: it clears for another trading member."""
        return any(
            self.account_of(pair.sub_account).member == member != pair.trading_member
            for pair in self.lines.values()
        )


def read_structure(
    document: Table, members: Mapping[str, Member], symbols: Collection[str]
) -> Structure:
    clearers = {name: each for name, each in members.items() if each.clearer == name}
    accounts = {
        name: Account(
            name=name,
            member=name,
            beneficiary=Beneficiary.OWN,
            share=member.share,
            collateral=member.collateral,
        )
        for name, member in clearers.items()
    }
    for name, table, place in entries(document, "accounts"):
        _check_new(name, members, place)
        accounts[name] = read_table(Account, table, place, name=name)
        _check_known(accounts[name].member, clearers, f"{place}.member", "clearing member")
        if holder := accounts[name].holder:
            _check_known(holder, members, f"{place}.holder", "member")
    subs = {
        name: SubAccount(name=name, account=name, trading_members=frozenset({each.holder} - {""}))
        for name, each in accounts.items()
    }
    for name, table, place in entries(document, "sub_accounts"):
        _check_new(name, {**members, **accounts}, place)
        subs[name] = read_table(SubAccount, table, place, name=name)
        _check_known(subs[name].account, accounts, f"{place}.account", "account")
        for member in sorted(subs[name].trading_members):
            _check_known(member, members, f"{place}.trading_members", "member")
    participants = {name: Participant(name=name, cash=each.cash) for name, each in clearers.items()}
    for name, table, place in entries(document, "operators"):
        _check_new(name, members, place)
        participants[name] = read_table(Participant, table, place, name=name)
    investors = _investors(document, members, participants, subs, symbols)
    lines, routes = _lines(members, accounts, subs, investors)
    weekly = read_table(WeeklyReport, document.get("weekly_report", {}), "weekly_report")
    structure = Structure(accounts, subs, participants, investors, lines, routes, weekly)
    rules = read_table(ClearingRules, document.get("clearing", {}), "clearing")
    for clearer in clearers.values():
        _check_capital(clearer, structure, rules)
    return structure


def _check_capital(member: Member, structure: Structure, rules: ClearingRules) -> None:
    """C1: a clearing member needs the minimum capital of its category, direct or general."""
    if member.capital is None:
        return
    general = structure.is_general(member.name)
    if member.capital < (least := rules.min_capital_gcm if general else rules.min_capital_dcm):
        cause = f"a {'general' if general else 'direct'} clearing member needs {show_money(least)}"
        raise SettingError(f"members.{member.name}.capital", cause)


def _investors(
    document: Table,
    members: Mapping[str, Member],
    participants: dict[str, Participant],
    subs: dict[str, SubAccount],
    symbols: Collection[str],
) -> dict[str, Investor]:
    investors = {name: Investor(name=name, operator=name) for name in participants}
    places = {}
    for name, member in members.items():
        investors[name] = Investor(
            name=name,
            operator=member.clearer,
            holdings=member.holdings,
            category=member.category,
            day_ahead=member.day_ahead,
        )
        places[name] = f"members.{name}"
    for name, table, places[name] in entries(document, "investors"):
        _check_new(name, {**members, **participants}, places[name])
        investors[name] = read_table(Investor, table, places[name], name=name)
    for name, place in places.items():
        investor = investors[name]
        _check_known(investor.participant, participants, f"{place}.operator", "operator")
        for symbol, _ in investor.holdings:
            _check_known(symbol, symbols, f"{place}.holdings", "instrument")
        for trader in sorted(investor.trading_members):
            _check_known(trader, members, f"{place}.trading_members", "member")
        if investor.sub_account:
            _check_known(investor.sub_account, subs, f"{place}.sub_account", "sub-account")
        if investor.intermediary:
            _check_known(investor.intermediary, investors, f"{place}.intermediary", "investor")
    return investors


def _lines(
    members: Mapping[str, Member],
    accounts: dict[str, Account],
    subs: dict[str, SubAccount],
    investors: dict[str, Investor],
) -> tuple[dict[str, Pair], dict[tuple[str, str], str]]:
    """A member's usual credit line has the member's name. Each other sub-account adds a line."""
    lines = {name: Pair(member.clearer, name) for name, member in members.items()}
    routes: dict[tuple[str, str], str] = {}
    for sub in subs.values():
        codes = [sub.name, *(i.name for i in investors.values() if i.sub_account == sub.name)]
        for member in sorted(sub.trading_members) or [accounts[sub.account].member]:
            if sub.name != members[member].clearer:
                line, pair = line_name(member, sub.name), Pair(sub.name, member)
                if lines.setdefault(line, pair) != pair:
                    cause = f"its credit line would be {line}, and that name is taken"
                    raise SettingError(f"sub_accounts.{sub.name}", cause)
                routes |= {(member, code): line for code in codes}
    return lines, routes


def line_name(member: str, sub_account: str) -> str:
    """With no sub-account, the member's usual line."""
    return f"{member}@{sub_account}" if sub_account else member


def _check_new(name: str, taken: Collection[str], place: str) -> None:
    if name in taken:
        raise SettingError(place, f"the name {name} is taken by a member or an account")


def _check_known(name: str, known: Collection[str], key: str, what: str) -> None:
    if name not in known:
        raise SettingError(key, f"there is no {what} {name}{suggestion(name, known)}")
