"""The one ledger. Every movement of money or securities leaves one account and enters another."""

from functools import lru_cache
from typing import Final, NamedTuple

from msgspec import Struct

from exchange.base.timeline import Timeline
from exchange.base.units import Time

HOUSE: Final = "(house)"  # as a member and a participant; no venue file can use this name

OUTSIDE: Final = "outside"  # the rest of the world: banks, issuers and the market
ADVANCE: Final = "house:advance"  # C66: what a default has borrowed, shown as a negative balance
SETTLEMENT: Final = "house:settlement"  # cash collected and not yet paid out
INCOME: Final = "house:income"  # charges and fines, less the odd cents that the house bears
_MAY_GO_NEGATIVE: Final = (OUTSIDE, ADVANCE, INCOME)

GUARANTEE: Final = "guarantee"  # the asset that stands for bank guarantees, in cents

_one_copy = lru_cache(maxsize=2**16)  # entries reuse one string for each account name


@_one_copy
def cash(participant: str) -> str:
    return f"cash:{participant}"


@_one_copy
def securities(investor: str) -> str:
    return f"securities:{investor}"


@_one_copy
def reserved(investor: str) -> str:
    """C46: the securities that are reserved for sales."""
    return f"blocked:{investor}"


def collateral(account: str) -> str:
    return f"collateral:{account}"


def fund_share(account: str) -> str:
    return f"share:{account}"


class Entry(NamedTuple):
    id: int
    time: Time
    source: str
    target: str
    asset: str
    amount: int  # cents of a currency, or units of a security
    memo: str


class LedgerState(Struct):
    balances: dict[str, dict[str, int]] = {}  # by account and asset; none is zero
    last_entry: int = 0


class Ledger:
    def __init__(self, state: LedgerState, timeline: Timeline) -> None:
        self.state = state
        self.entries: list[Entry] = []  # since they were last taken; the store keeps the rest
        self.touched: set[tuple[str, str]] = set()  # likewise, the balances that have changed
        self._timeline = timeline

    def balance(self, account: str, asset: str) -> int:
        held = self.state.balances.get(account)
        return held.get(asset, 0) if held else 0

    def holdings(self, account: str) -> dict[str, int]:
        return dict(sorted(self.state.balances.get(account, {}).items()))

    def move(self, source: str, target: str, asset: str, amount: int, memo: str) -> None:
        """The caller has checked the balance. A negative amount moves the other way."""
        if amount < 0:
            source, target, amount = target, source, -amount
        if not amount or source == target:
            return
        if source not in _MAY_GO_NEGATIVE and self.balance(source, asset) < amount:
            raise AssertionError(f"{source} does not hold {amount} {asset}")
        self._add(source, asset, -amount)
        self._add(target, asset, amount)
        self.state.last_entry += 1
        entry = Entry(
            self.state.last_entry, self._timeline.now, source, target, asset, amount, memo
        )
        self.entries.append(entry)

    def top_up(self, account: str, asset: str, needed: int, memo: str) -> None:
        self.move(OUTSIDE, account, asset, max(needed - self.balance(account, asset), 0), memo)

    def _add(self, account: str, asset: str, amount: int) -> None:
        held = self.state.balances.setdefault(account, {})
        if balance := held.get(asset, 0) + amount:
            held[asset] = balance
        else:
            del held[asset]
        self.touched.add((account, asset))
