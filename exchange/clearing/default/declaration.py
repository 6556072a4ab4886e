"""Declaring a default, charging for it, and blocking and unblocking the member (C60-C63)."""

from typing import Final

from exchange.base.units import Cents, divide_half_up, show_money
from exchange.clearing import ledger, segregation
from exchange.clearing.default import recovery
from exchange.clearing.default.fails import Fail, fails, fails_by_batch, spare_cash
from exchange.clearing.default.state import Default
from exchange.clearing.derivatives.cash import collect_arrears
from exchange.clearing.fund.upkeep import in_arrears
from exchange.clearing.risk import funding, limits
from exchange.clearing.risk.state import Call
from exchange.clearing.state import ClearingState

# C62: (highest amount owed, charge), in whole units of the currency.
_CHARGES: Final = ((60_000, 300), (90_000, 600), (150_000, 900), (300_000, 1_800), (450_000, 3_300))
_TOP_CHARGE: Final = 6_300
_UNCURED_PERCENT: Final = 2


def late_charge(failed: Cents) -> Cents:
    return 100 * next((charge for most, charge in _CHARGES if failed <= 100 * most), _TOP_CHARGE)


def declare(clearing: ClearingState, member: str, cause: str, *, block: bool) -> Default:
    default = clearing.defaults.members.setdefault(member, Default(clearing.timeline.today))
    blocking = block and not default.blocked
    default.blocked |= block
    clearing.tell(
        member, f"{member} is in default{' and blocked' * blocking}: {cause}", regulator=True
    )
    segregation.take_back(clearing, member)
    return default


def note_fails(clearing: ClearingState) -> None:
    """Declare a default for each fail that is left after the last cycle.

    The member has until the next opening to avoid being blocked. A buyer that only waited for its
    seller can fail days later, if it spends its cash.
    """
    today = clearing.timeline.today
    for batch, found in fails_by_batch(clearing):
        for member, value in _by_member(found).items():
            if member not in batch.failed or member not in clearing.defaults.members:
                cause = f"{show_money(value)} of the trades of {batch.trade_date} failed to settle"
                default = declare(clearing, member, cause, block=False)
                default.uncharged[today] = default.uncharged.get(today, 0) + value
                batch.failed[member] = today
                batch.past_deadline = [name for name in batch.past_deadline if name != member]
    for arrear in clearing.derivatives.arrears:
        if arrear.failed_on is None:
            arrear.failed_on, payment = today, arrear.payment
            cause = f"{show_money(-payment.amount)} for {arrear.what} was not paid"
            default = declare(clearing, payment.member, cause, block=False)
            default.uncharged[today] = default.uncharged.get(today, 0) - payment.amount


def _by_member(found: list[Fail]) -> dict[str, Cents]:
    values: dict[str, Cents] = {}
    for fail in found:
        values[fail.position.member] = values.get(fail.position.member, 0) + fail.value
    return values


def before_opening(clearing: ClearingState) -> None:
    """C29, C61, C62: charge yesterday's fails, and block members that have not cured them."""
    today = clearing.timeline.today
    for member, default in clearing.defaults.members.items():
        for day in [day for day in default.uncharged if day < today]:
            charge(clearing, member, late_charge(default.uncharged.pop(day)), "late settlement")
    block_overdue_calls(clearing, at_opening=True)
    for member in in_arrears(clearing):
        if not is_blocked(clearing, member):
            declare(clearing, member, "its fund contribution is late", block=True)
    review(clearing)
    for member, default in clearing.defaults.members.items():
        if not (default.blocked or default.uncharged or _only_awaits_a_gain(clearing, member)):
            declare(clearing, member, "it has not cured its fail and paid the charge", block=True)


def _only_awaits_a_gain(clearing: ClearingState, member: str) -> bool:
    """C68: securities that were written off can bring cash after their buyer has paid for them."""
    default, arrears = clearing.defaults.members[member], clearing.derivatives.arrears
    failing = fails(clearing, member) or any(each.payment.member == member for each in arrears)
    has_gain = bool(default.losses) and max(default.losses.values()) <= 0
    kept = any(lot.cost and lot.member == member for lot in clearing.defaults.unsold)
    return has_gain and not (default.debt or failing or kept)


def block_overdue_calls(clearing: ClearingState, *, at_opening: bool) -> None:
    if clearing.risk.calls:
        limits.refresh(clearing)
    for member in _with_overdue_calls(clearing, at_opening):
        if not is_blocked(clearing, member):
            declare(clearing, member, "a margin call was not met", block=True)


def _with_overdue_calls(clearing: ClearingState, at_opening: bool) -> list[str]:
    """The members to block. One with only fixed limits gets calls, but is never blocked."""
    enforced, accounts = limits.lines_by_account(clearing), clearing.structure.accounts
    return [
        accounts[name].member
        for name, call in clearing.risk.calls.items()
        if name in enforced
        and _is_overdue(clearing, call, at_opening)
        and name not in funding.calls_to_be_paid(clearing, accounts[name].member)
    ]


def _is_overdue(clearing: ClearingState, call: Call, at_opening: bool) -> bool:
    if call.due is None:
        return at_opening and call.made_on < clearing.timeline.today
    return call.due <= clearing.timeline.now


def is_blocked(clearing: ClearingState, member: str) -> bool:
    default = clearing.defaults.members.get(member)
    return default is not None and default.blocked


def surcharge(clearing: ClearingState) -> None:
    """C62: charge once for whatever is still uncured at the self-cure deadline."""
    for batch, found in fails_by_batch(clearing):
        left = _by_member(found)
        for member, day in batch.failed.items():
            if day < clearing.timeline.today and member not in batch.past_deadline:
                batch.past_deadline.append(member)
                if member in clearing.defaults.members:
                    amount = divide_half_up(left.get(member, 0) * _UNCURED_PERCENT, 100)
                    charge(clearing, member, amount, "an uncured fail")
                clearing.changed()
    for arrear in clearing.derivatives.arrears:
        if (
            arrear.failed_on
            and arrear.failed_on < clearing.timeline.today
            and not arrear.past_deadline
        ):
            arrear.past_deadline = True
            amount = divide_half_up(-arrear.payment.amount * _UNCURED_PERCENT, 100)
            charge(clearing, arrear.payment.member, amount, "an uncured fail")


def charge(clearing: ClearingState, member: str, amount: Cents, why: str) -> None:
    if amount:
        clearing.defaults.members[member].charges += amount
        clearing.tell(member, f"{member} is charged {show_money(amount)} for {why}")


def review(clearing: ClearingState) -> None:
    """Collect debts from spare cash, and end each default that has no cause left."""
    if not clearing.defaults.members:
        if limits.awaits_cash(clearing):
            limits.refresh(clearing)
        return
    failing = {fail.position.member for fail in fails(clearing)}
    collect_arrears(clearing)
    failing.update(each.payment.member for each in clearing.derivatives.arrears)
    for member, default in list(clearing.defaults.members.items()):
        if member not in failing:
            _collect(clearing, member, default)
    limits.refresh(clearing)
    late = {*_with_overdue_calls(clearing, at_opening=True), *in_arrears(clearing)}
    failing.update(lot.member for lot in clearing.defaults.unsold if lot.cost)
    for member, default in list(clearing.defaults.members.items()):
        unpaid = default.debt or default.losses or default.uncharged
        barred = default.insolvent or default.sanction or (member in late and default.blocked)
        if not (member in failing or unpaid or barred):
            del clearing.defaults.members[member]
            recovery.forget(clearing, member)
            clearing.tell(member, f"{member} is no longer in default", regulator=True)
    clearing.changed()


def _collect(clearing: ClearingState, member: str, default: Default) -> None:
    """Collect a defaulter's debt. C72: the fund shares that bore the loss are repaid first."""
    source, currency = ledger.cash(member), clearing.currency
    if clearing.rules.assume_delivery and not default.insolvent:
        clearing.ledger.top_up(source, currency, default.debt, "assumed payment")
    spare = spare_cash(clearing, member) if default.debt else 0
    paid = min(default.charges, recovery.repay(clearing, member, source, spare))
    clearing.ledger.move(source, ledger.INCOME, currency, paid, "charges")
    default.charges -= paid
