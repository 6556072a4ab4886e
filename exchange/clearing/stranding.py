"""Refusing new reference data that removes something which the clearing house still needs."""

from collections.abc import Collection, Iterator
from typing import TypeAlias

from exchange.clearing import ledger, membership
from exchange.clearing.derivatives import holdings
from exchange.clearing.fund.dues import awaits_loss
from exchange.clearing.state import ClearingState
from exchange.products.futures import Option
from exchange.refdata.setup import Setup

Fault: TypeAlias = tuple[str, str]  # a key of the venue file, and the cause

_UNSETTLED = "it cannot be removed until its trades settle"


def faults(clearing: ClearingState, setup: Setup, closing: Collection[str]) -> Iterator[Fault]:
    """Each fault of `setup`. Accounts in `closing` may hold collateral, which is returned."""
    if (kept := clearing.rules.model) != setup.clearing.model:
        yield "clearing.model", f"these records were made with {kept}; use a new data folder"
    yield from _positions(clearing, setup)
    yield from _holdings(clearing, setup)
    yield from _accounts(clearing, setup, closing)
    yield from _depository(clearing, setup)
    yield from _opening_balances(clearing.setup, setup)


def _key(setup: Setup, section: str, name: str) -> str:
    return f"{'members' if name in setup.members else section}.{name}"


def _positions(clearing: ClearingState, setup: Setup) -> Iterator[Fault]:
    old, new = clearing.setup, setup.structure
    for each in clearing.positions:
        if each.symbol not in setup.instruments:
            yield f"instruments.{each.symbol}", _UNSETTLED
        for section, name, had, has in (
            ("members", each.member, old.members, setup.members),
            ("members", each.trading_member, old.members, setup.members),
            ("accounts", each.account, old.structure.accounts, new.accounts),
            ("sub_accounts", each.sub_account, old.structure.sub_accounts, new.sub_accounts),
            ("operators", each.participant, old.structure.participants, new.participants),
            ("investors", each.securities_account, old.structure.investors, new.investors),
            ("investors", each.investor, old.structure.investors, new.investors),
        ):
            if name in had and name not in has:
                stays = name in setup.members
                cause = "it must go on clearing until its trades settle" if stays else _UNSETTLED
                yield _key(old, section, name), cause
        sub = new.sub_accounts.get(each.sub_account)
        named = new.investors.get(each.securities_account)
        if sub and sub.account != each.account:
            yield f"sub_accounts.{sub.name}.account", "it cannot change until its trades settle"
        if named and named.participant != old.structure.investors[named.name].participant:
            yield _key(old, "investors", named.name), "it is named for a trade at its operator"


def _holdings(clearing: ClearingState, setup: Setup) -> Iterator[Fault]:
    old, new = clearing.setup, setup.structure
    for symbol in clearing.derivatives.holdings:
        was = old.instruments[symbol]
        if isinstance(terms := was.terms, Option):
            key = was.market, terms.load, terms.delivery
            if key in old.futures and key not in setup.futures:
                yield f"instruments.{old.futures[key]}", f"the option {symbol} on it is held"
    for name in old.structure.accounts:
        if name not in new.accounts and holdings.is_involved(clearing, name):
            yield _key(old, "accounts", name), "it has futures or options, or their cash, open"
    for each in holdings.every(clearing):
        if (name := each.holder.trading_member) in old.members and name not in setup.members:
            yield f"members.{name}", "it cannot be removed while it holds futures or options"


def _accounts(clearing: ClearingState, setup: Setup, closing: Collection[str]) -> Iterator[Fault]:
    for name, account in clearing.structure.accounts.items():
        key = _key(clearing.setup, "accounts", name)
        if now := setup.structure.accounts.get(name):
            if now.member != account.member:
                yield f"{key}.member", "an account moves to another member only by port-account"
        elif account.member in clearing.defaults.members:
            yield key, f"it cannot be closed while {account.member} is in default"
        elif any(name in each.owed_to_shares for each in clearing.defaults.members.values()):
            yield key, "it cannot be closed while a defaulter owes its share money"
        elif awaits_loss(clearing, name):
            yield key, "it cannot be closed while a default may still bring its share a loss"
        elif membership.owes_fund(clearing, name):
            yield key, "it cannot be closed while it owes the fund a payment"
        elif name not in closing and clearing.ledger.holdings(ledger.collateral(name)):
            yield key, "it cannot be removed while it holds collateral"


def _depository(clearing: ClearingState, setup: Setup) -> Iterator[Fault]:
    """If delivery is assumed, the depository's balances are not real, and may be dropped."""
    old, new, real = clearing.structure, setup.structure, not clearing.rules.assume_delivery
    for name in old.participants:
        if name not in new.participants:
            key = _key(clearing.setup, "operators", name)
            if real and clearing.ledger.holdings(ledger.cash(name)):
                yield key, "its cash account cannot be removed while it holds cash"
            if any(name in batch.tallies for batch in clearing.settlement.batches):
                yield key, _UNSETTLED
    securities_accounts = {name: ledger.securities(name) for name in old.investors} if real else {}
    for name, place in securities_accounts.items():
        if name not in new.investors and clearing.ledger.holdings(place):
            yield (
                _key(clearing.setup, "investors", name),
                "it cannot be removed while it holds securities",
            )
    for symbol in clearing.setup.instruments:
        if symbol not in setup.instruments:
            for place in (*securities_accounts.values(), *map(ledger.collateral, old.accounts)):
                if clearing.ledger.balance(place, symbol):
                    yield f"instruments.{symbol}", f"it cannot be removed while {place} holds it"


def _opening_balances(old: Setup, new: Setup) -> Iterator[Fault]:
    before, after = old.structure, new.structure
    recalculated, pay = "the fund's recalculation sets it from then on", "use pay-in or pay-out"
    for section, had, has, key, instead in (
        ("accounts", before.accounts, after.accounts, "share", recalculated),
        ("accounts", before.accounts, after.accounts, "collateral", "use deposit or withdraw"),
        ("operators", before.participants, after.participants, "cash", pay),
        ("investors", before.investors, after.investors, "holdings", pay),
    ):
        for name in had:
            if name not in has:
                continue
            was, now = getattr(had[name], key), getattr(has[name], key)
            if key == "holdings":  # a delisted security has to leave the file
                was, now = {s: n for s, n in was if s in new.instruments}, dict(now)
            if was != now:
                cause = f"an opening balance counts only when its account opens; {instead}"
                yield f"{_key(old, section, name)}.{key}", cause
