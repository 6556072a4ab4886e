"""Who is giving a clearing command, and what it may touch."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents, show_money
from exchange.clearing.default.fails import Lack, fails, spare_cash
from exchange.clearing.fund.state import Purpose
from exchange.clearing.position_state import Position
from exchange.clearing.risk.collateral import GUARANTEE
from exchange.clearing.state import ClearingState
from exchange.refdata.accounts import Account, Investor
from exchange.venue.venue import Venue

T = TypeVar("T")


class Caller(NamedTuple):
    venue: Venue
    member: str  # empty for the house itself, which may act for anyone

    @property
    def clearing(self) -> ClearingState:
        return self.venue.house.state

    def may_act_for(self, *owners: str) -> bool:
        return not self.member or self.member in owners

    def check_house(self) -> None:
        if self.member:
            raise Refusal(Reason.NOT_PERMITTED, "only the clearing house may do this")

    def clearing_member(self, name: str) -> str:
        account = self.clearing.structure.accounts.get(name)
        if account is None or not account.is_main:
            raise Refusal(Reason.UNKNOWN_MEMBER, f"there is no clearing member {name}")
        if not self.may_act_for(name):
            raise Refusal(Reason.NOT_PERMITTED, f"{self.member} cannot act for {name}")
        return name

    def account(self, name: str) -> Account:
        account = self._known(self.clearing.structure.accounts, name, "account")
        self._check_own(f"account {name}", account.member)
        return account

    def accounts(self, name: str | None = None) -> list[Account]:
        """The named account or, with no name, every account that the caller may see."""
        known = self.clearing.structure.accounts.values()
        return [self.account(name)] if name else [a for a in known if self.may_act_for(a.member)]

    def securities_account(self, name: str) -> Investor:
        """C9: a securities account, which only its depository participant may use."""
        investor = self._known(self.clearing.structure.investors, name, "securities account")
        self._check_own(f"securities account {name}", investor.participant)
        return investor

    def participant(self, name: str) -> str:
        self._known(self.clearing.structure.participants, name, "operator")
        self._check_own(f"cash account {name}", name)
        return name

    def position(self, number: int) -> Position:
        """Another member's position is refused in the same way as an unknown one."""
        position = self.clearing.positions.by_id.get(number)
        if position is None or not self.may_act_for(position.member, position.settler):
            raise Refusal(Reason.INVALID, f"there is no open position {number}")
        return position

    def amount(self, text: str, asset: str) -> int:
        """Read an amount: whole units for a security, cents for any other asset."""
        clearing = self.clearing
        money = asset in (clearing.currency, GUARANTEE, *dict(clearing.rules.exchange_rates))
        if not money and asset not in clearing.setup.instruments:
            raise Refusal(Reason.UNKNOWN_SYMBOL, f"{asset} is not a symbol or a known currency")
        try:
            amount = values.money(text) if money else values.whole(0, 10**12 - 1)(text)
        except ValueError as error:
            raise Refusal(Reason.INVALID, f"AMOUNT: {error}") from None
        if not amount:
            raise Refusal(Reason.INVALID, "AMOUNT: it is not above zero")
        return amount

    def show(self, amount: int, asset: str) -> str:
        return (
            f"{amount if asset in self.clearing.setup.instruments else show_money(amount)} {asset}"
        )

    def check_balance(self, account: str, asset: str, amount: int) -> None:
        if (held := self.clearing.ledger.balance(account, asset)) < amount:
            raise Refusal(Reason.QUANTITY, f"{account} holds only {self.show(held, asset)}")

    def check_spare(self, holder: str, place: str, asset: str, amount: int) -> None:
        """C60: the holder must have the amount at `place`, and owe none of it overdue."""
        self.check_balance(place, asset, amount)
        clearing = self.clearing
        if asset == clearing.currency:
            spare, owed = spare_cash(clearing, holder), "overdue buys"
            if late := _overdue_to_house(clearing, holder):
                spare, owed = max(spare - late, 0), "overdue payments"
        else:
            spare, owed = clearing.ledger.balance(place, asset), "overdue sales"
            spare = max(spare - _undelivered(clearing, holder, asset), 0)
        if amount > spare:
            raise Refusal(Reason.NOT_PERMITTED, f"{owed} need all but {self.show(spare, asset)}")

    def _known(self, among: Mapping[str, T], name: str, what: str) -> T:
        if (found := among.get(name)) is None:
            raise Refusal(Reason.INVALID, f"there is no {what} {name}")
        return found

    def _check_own(self, what: str, owner: str) -> None:
        if not self.may_act_for(owner):
            raise Refusal(Reason.NOT_PERMITTED, f"{what} is not {self.member}'s")


def _overdue_to_house(clearing: ClearingState, member: str) -> Cents:
    """A defaulter's debt, and the fund contributions that are late."""
    own = [account.name for account in clearing.structure.accounts_of(member)]
    late = (d for d in clearing.fund.dues if d.account in own and d.day < clearing.timeline.today)
    default = clearing.defaults.members.get(member)
    debt = default.debt if default else 0
    return debt + sum(due.amount for due in late if due.purpose is not Purpose.REFUND)


def _undelivered(clearing: ClearingState, holder: str, symbol: str) -> int:
    """What failed sales still need from a securities account: the named one, or their member's."""
    return sum(
        each.quantity
        for each in fails(clearing)
        if each.lack is Lack.SECURITIES
        and each.position.symbol == symbol
        and holder in (each.position.securities_account, each.position.member)
    )
