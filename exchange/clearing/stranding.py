"""Refusing new reference data that removes something which the clearing house still needs."""

from collections.abc import Collection, Iterator
from typing import TypeAlias

from exchange.clearing import ledger, membership
from exchange.clearing.derivatives import holdings
from exchange.clearing.fund.dues import awaits_loss
from exchange.clearing.risk import collateral
from exchange.clearing.settlement.instruction_state import Instruction
from exchange.clearing.state import ClearingState
from exchange.products.futures import Option
from exchange.refdata.setup import Setup

Fault: TypeAlias = tuple[str, str]  # a key of the venue file, and the cause

_UNSETTLED = "it cannot be removed until its trades settle"
_INSTRUCTED = "it cannot be removed while it has open instructions"


def faults(clearing: ClearingState, setup: Setup, closing: Collection[str]) -> Iterator[Fault]:
    """Each fault of `setup`. Accounts in `closing` may hold collateral, which is returned."""
    yield from _instruments(clearing, setup)
    yield from _positions(clearing, setup)
    yield from _holdings(clearing, setup)
    yield from _accounts(clearing, setup, closing)
    yield from _depository(clearing, setup)


def key_of(setup: Setup, section: str, name: str) -> str:
    return f"{'members' if name in setup.members else section}.{name}"


def instructions(clearing: ClearingState) -> Iterator[Instruction]:
    return (each for each in clearing.instructions.by_id.values() if each.is_open)


def holder_of(clearing: ClearingState, asset: str) -> str:
    """A ledger account that really holds a security or a foreign currency; empty if none does.

    If delivery is assumed, only what is pledged or held by the house is real.
    """
    structure = clearing.structure
    depository = (
        *map(ledger.securities, structure.investors),
        *map(ledger.cash, structure.participants),
    )
    places = (
        *(() if clearing.rules.assume_delivery else depository),
        *map(ledger.collateral, structure.accounts),
        *map(collateral.in_use, structure.accounts),
        ledger.securities(ledger.HOUSE),
    )
    return next((place for place in places if clearing.ledger.balance(place, asset)), "")


def _instruments(clearing: ClearingState, setup: Setup) -> Iterator[Fault]:
    for symbol in [each for each in clearing.setup.instruments if each not in setup.instruments]:
        key = f"instruments.{symbol}"
        if symbol in clearing.derivatives.holdings:
            yield key, "it cannot be removed while it has open positions or unpaid cash"
        elif any(each.symbol == symbol for each in clearing.positions):
            yield key, _UNSETTLED
        elif place := holder_of(clearing, symbol):
            yield key, f"it cannot be removed while {place} holds it"
        elif any(each.symbol == symbol for each in instructions(clearing)):
            yield key, _INSTRUCTED


def _positions(clearing: ClearingState, setup: Setup) -> Iterator[Fault]:
    old, new = clearing.setup, setup.structure
    for each in clearing.positions:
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
                yield key_of(old, section, name), cause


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
            yield key_of(old, "accounts", name), "it has futures or options, or their cash, open"
    for each in holdings.every(clearing):
        if (name := each.holder.trading_member) in old.members and name not in setup.members:
            yield f"members.{name}", "it cannot be removed while it holds futures or options"


def _accounts(clearing: ClearingState, setup: Setup, closing: Collection[str]) -> Iterator[Fault]:
    for name, account in clearing.structure.accounts.items():
        key = key_of(clearing.setup, "accounts", name)
        if name in setup.structure.accounts:
            continue
        if account.member in clearing.defaults.members:
            yield key, f"it cannot be closed while {account.member} is in default"
        elif any(name in each.owed_to_shares for each in clearing.defaults.members.values()):
            yield key, "it cannot be closed while a defaulter owes its share money"
        elif awaits_loss(clearing, name):
            yield key, "it cannot be closed while a default may still bring its share a loss"
        elif membership.owes_fund(clearing, name):
            yield key, "it cannot be closed while it owes the fund a payment"
        elif any(each.member == name for each in clearing.defaults.fines.values()):
            yield key, "it cannot be removed while it has a fine to pay"
        elif name not in closing and collateral.counted(clearing, name):
            yield key, "it cannot be removed while it holds collateral"


def _depository(clearing: ClearingState, setup: Setup) -> Iterator[Fault]:
    """If delivery is assumed, the depository's balances are not real, and may be dropped."""
    old, new, real = clearing.structure, setup.structure, not clearing.rules.assume_delivery
    for name in old.participants:
        if name not in new.participants:
            key = key_of(clearing.setup, "operators", name)
            if real and clearing.ledger.holdings(ledger.cash(name)):
                yield key, "its cash account cannot be removed while it holds cash"
            if any(name in batch.tallies for batch in clearing.settlement.batches):
                yield key, _UNSETTLED
    securities_accounts = {name: ledger.securities(name) for name in old.investors} if real else {}
    for name, place in securities_accounts.items():
        if name not in new.investors and clearing.ledger.holdings(place):
            yield (
                key_of(clearing.setup, "investors", name),
                "it cannot be removed while it holds securities",
            )
    for each in instructions(clearing):
        for section, name, has in (
            ("operators", each.participant, new.participants),
            ("investors", each.account, new.investors),
        ):
            if name not in has:
                yield key_of(clearing.setup, section, name), _INSTRUCTED
