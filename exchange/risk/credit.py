"""Pre-trade credit: intraday risk K against a member's limit (C24, C25, C32).

K is kept as running sums, so no update looks at the member's other orders.
"""

from typing import Final, Protocol

from exchange.refusal import Reason, Refusal
from exchange.setup.model import Member
from exchange.setup.rules import Rules
from exchange.units import CENT, WHOLE, Cents, Price, divide_half_up, show_money

_RISK_PER_CENT: Final = CENT * WHOLE  # risk is price times quantity times rate, never rounded


class Priced(Protocol):
    """What credit needs to know of an instrument."""

    symbol: str
    rules: Rules

    @property
    def last_or_reference(self) -> Price: ...


class CreditLine:
    __slots__ = ("_general", "_orders", "_specific", "_unpriced", "member", "traded")

    def __init__(self, member: Member) -> None:
        self.member = member
        self.traded: dict[str, int] = {}  # N[i]: value bought less value sold today
        self._general = 0
        self._specific = 0
        self._orders = 0
        self._unpriced: dict[Priced, int] = {}  # open quantity that follows the last price (C25)

    def hold(self, instrument: Priced, price: Price | None, quantity: int) -> None:
        """Count open quantity; a negative quantity releases it."""
        if price is not None:
            self._orders += order_risk(instrument, price, quantity)
        elif left := self._unpriced.get(instrument, 0) + quantity:
            self._unpriced[instrument] = left
        else:
            self._unpriced.pop(instrument, None)

    def trade(self, instrument: Priced, value: int) -> None:
        """Count a purchase, or a sale as a negative value. Trades net within a security."""
        before = self.traded.get(instrument.symbol, 0)
        after = self.traded[instrument.symbol] = before + value
        self._general += value * instrument.rules.general_risk
        self._specific += (abs(after) - abs(before)) * instrument.rules.specific_risk

    def start_day(self) -> None:
        self.traded = {}
        self._general = self._specific = 0

    @property
    def trade_risk(self) -> int:
        return abs(self._general) + self._specific

    @property
    def open_risk(self) -> int:
        risk = self._orders
        for instrument, quantity in self._unpriced.items():
            risk += order_risk(instrument, None, quantity)
        return risk

    @property
    def risk(self) -> int:
        return self.trade_risk + self.open_risk

    def check(self, added: int) -> None:
        """C32: refuse what raises K and leaves it above the limit."""
        limit = self.member.credit_limit
        if limit is None or added < 0:
            return
        if limit == 0:
            raise Refusal(Reason.CREDIT_LIMIT, f"{self.member.name} has no credit limit")
        open_risk = self.open_risk if self._unpriced else self._orders
        risk = abs(self._general) + self._specific + open_risk + added
        if added and risk > limit * _RISK_PER_CENT:
            needed = show_money(-(-risk // _RISK_PER_CENT))
            raise Refusal(
                Reason.CREDIT_LIMIT, f"risk would be {needed}, above the limit {show_money(limit)}"
            )

    def check_cut(self, limit: Cents | None) -> None:
        """C31: a lower limit must stay strictly above what is in use."""
        current = self.member.credit_limit
        is_cut = limit is not None and (current is None or limit < current)
        if is_cut and self.risk and self.risk >= (limit or 0) * _RISK_PER_CENT:
            raise Refusal(
                Reason.CREDIT_LIMIT,
                f"{self.member.name} uses {show_risk(self.risk)}; a cut must stay above that",
            )


def order_risk(instrument: Priced, price: Price | None, quantity: int) -> int:
    """C24, C25: a market order is valued at the last price."""
    rules = instrument.rules
    valued_at = instrument.last_or_reference if price is None else abs(price)
    return valued_at * quantity * (rules.general_risk + rules.specific_risk)


def show_risk(risk: int) -> str:
    return show_money(divide_half_up(risk, _RISK_PER_CENT))
