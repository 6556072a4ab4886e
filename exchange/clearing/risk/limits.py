"""From margin and cover to calls and credit limits (C28-C31, C33)."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from msgspec.structs import replace

from exchange.base.timeline import Alarm
from exchange.base.units import WHOLE, Cents, Time, show_money
from exchange.clearing.derivatives.initial_margin import initial_margin
from exchange.clearing.derivatives.losses import Leg, declared_futures, unpaid_losses
from exchange.clearing.models import model_of
from exchange.clearing.pro_rata import pro_rata
from exchange.clearing.risk import borrowing, concentration
from exchange.clearing.risk.collateral import counted
from exchange.clearing.risk.margin import marked
from exchange.clearing.risk.state import Allocation, Call, Margin
from exchange.clearing.state import ClearingState


def cover(clearing: ClearingState, account: str) -> Cents:
    return model_of(clearing).cover(clearing, account)


def account_limit(clearing: ClearingState, account: str) -> Cents:
    """C30: cover less opening margin. Today's trades use the limit up as intraday risk."""
    if account in clearing.risk.calls:  # C29: no order until it is met
        return 0
    return max(cover(clearing, account) - clearing.risk.opening.get(account, 0), 0)


def shortfall(clearing: ClearingState, account: str) -> Cents:
    margin = clearing.risk.margins.get(account)
    return max(margin.total - cover(clearing, account), 0) if margin else 0


def called(clearing: ClearingState, account: str) -> Cents:
    """What the account's margin call still asks for, or 0 if it has none."""
    return shortfall(clearing, account) if account in clearing.risk.calls else 0


def margin_of(
    clearing: ClearingState,
    account: str,
    *,
    with_today: bool = True,
    live: bool = False,
    more: Sequence[Leg] = (),
) -> Margin:
    """An account's margin. C19: `more` adds futures and options that it would take on."""
    before = date.max if with_today else clearing.timeline.today
    margin = model_of(clearing).margin(marked(clearing, account, before, live=live))
    legs = [*more, *declared_futures(clearing, account)] if with_today else more
    initial = initial_margin(clearing, account, legs, with_today=with_today, live=live)
    unpaid = unpaid_losses(clearing, account, legs, with_today=with_today, live=live)
    return Margin(margin.total + initial + unpaid, margin.days, initial, unpaid)


def run_risk(clearing: ClearingState, *, with_today: bool, due: Time | None = None) -> None:
    """Work out each account's margin, and call for what its cover lacks."""
    risk, today, calling = clearing.risk, clearing.timeline.today, model_of(clearing).makes_calls
    if not with_today and risk.opened_on != today:
        _run_overnight_steps(clearing)
    risk.with_today = with_today
    risk.margins = {
        name: margin_of(clearing, name, with_today=with_today, live=with_today and calling)
        for name in clearing.structure.accounts
    }
    if not with_today:
        _open_with(clearing, risk.margins)
    _make_calls(clearing, clearing.structure.accounts, due)


def reassess(clearing: ClearingState, symbol: str) -> None:
    """Repeat the last risk run, after a suspension or a corrected price.

    An account with nothing in the instrument gets no higher margin, and no call.
    """
    risk, concerned = clearing.risk, _accounts_with(clearing, symbol)
    if clearing.timeline.today in clearing.membership.suspended_days:  # C12
        concerned = []
    live = risk.with_today and model_of(clearing).makes_calls
    for name in concerned:
        risk.margins[name] = margin_of(clearing, name, with_today=risk.with_today, live=live)
        opening = margin_of(clearing, name, with_today=False, live=live)
        risk.opening[name], risk.opening_unpaid[name] = opening.total, opening.unpaid
    for name in clearing.structure.accounts:
        if name not in concerned:
            _reduce_margin(clearing, name)
    _make_calls(clearing, concerned, None)


def allow_for_losses(clearing: ClearingState, symbol: str) -> None:
    """D86: lower today's limits by what a cancelled or corrected trade leaves an account owing.

    The account may have been paid that trade's variation margin or premium already.
    """
    risk, today = clearing.risk, clearing.timeline.today
    paying = (p.account for p in clearing.derivatives.payments.values() if p.trade_date == today)
    for name in clearing.structure.accounts.keys() & {*_accounts_with(clearing, symbol), *paying}:
        unpaid = unpaid_losses(clearing, name, with_today=True, live=True)
        least = margin_of(clearing, name, with_today=False)
        if name in risk.opening:
            risk.opening[name] = max(risk.opening[name], least.total - least.unpaid + unpaid)
    refresh(clearing)


def _accounts_with(clearing: ClearingState, symbol: str) -> list[str]:
    held = {each.holder.account for each in clearing.derivatives.holdings.get(symbol, {}).values()}
    return [
        name
        for name in clearing.structure.accounts
        if name in held
        or any(exposed == symbol for _, exposed in clearing.positions.exposures(name))
        or any(each.asset == symbol for each in counted(clearing, name))
    ]


def _make_calls(clearing: ClearingState, accounts: Iterable[str], due: Time | None) -> None:
    risk = clearing.risk
    for name in accounts if model_of(clearing).makes_calls else ():
        if name not in risk.calls and (short := shortfall(clearing, name)):
            risk.calls[name] = Call(due, clearing.timeline.today)
            when = (
                f"by {clearing.setup.calendar.local(due):%H:%M}" if due else "before it next trades"
            )
            needs = f"account {name} needs {show_money(short)} {when}"
            clearing.tell(clearing.structure.accounts[name].member, f"margin call: {needs}")
    refresh(clearing)


def _open_with(clearing: ClearingState, margins: Mapping[str, Margin]) -> None:
    risk = clearing.risk
    risk.opening = {name: each.total for name, each in margins.items()}
    risk.opening_unpaid = {name: each.unpaid for name, each in margins.items() if each.unpaid}


def _run_overnight_steps(clearing: ClearingState) -> None:
    today = clearing.timeline.today
    since = clearing.risk.opened_on or clearing.setup.calendar.before(today)
    clearing.risk.opened_on, clearing.risk.floors = today, {}
    if clearing.settles_today:
        paid_on = min(since, clearing.setup.settlement_calendar.before(today))
        borrowing.pay_interest(clearing, (today - paid_on).days)
    concentration.measure(clearing, since)


def run_intraday(clearing: ClearingState) -> None:
    """C21, C27: margin and limits at the present prices and coefficients, and calls due soon."""
    live, accounts = model_of(clearing).makes_calls, clearing.structure.accounts
    _open_with(
        clearing,
        {name: margin_of(clearing, name, with_today=False, live=live) for name in accounts},
    )
    due = clearing.timeline.now + clearing.rules.intraday_call_deadline
    run_risk(clearing, with_today=True, due=due)
    if any(call.due == due for call in clearing.risk.calls.values()):
        clearing.timeline.set(Alarm.CALL_DUE, str(due), due)


def refresh(clearing: ClearingState) -> None:
    """Call after anything that changes cover. It drops met calls, and sends the new limits."""
    risk, accounts = clearing.risk, clearing.structure.accounts
    borrowing.give_back_to_defaulters(clearing)
    for name, account in accounts.items():
        _release_paid(clearing, name)
        if name in risk.calls or account.member in clearing.defaults.members:
            _reduce_margin(clearing, name)
    for name in list(risk.calls):
        if name not in accounts or not shortfall(clearing, name):
            del risk.calls[name]
    risk.limits = {}
    for name, lines in lines_by_account(clearing).items():
        risk.limits |= divide(clearing, account_limit(clearing, name), lines)
    risk.allocations = {
        line: each for line, each in risk.allocations.items() if line in risk.limits
    }
    clearing.changed()


def awaits_cash(clearing: ClearingState) -> bool:
    """Whether a cycle could end a call or lower a margin, so that `refresh` has work to do."""
    risk = clearing.risk
    return bool(risk.calls or risk.opening_unpaid) or any(m.unpaid for m in risk.margins.values())


def _release_paid(clearing: ClearingState, account: str) -> None:
    """A loss leaves the margin, and stops lowering the limit, as soon as it is paid."""
    risk = clearing.risk
    if (margin := risk.margins.get(account)) and margin.unpaid:
        legs = declared_futures(clearing, account) if risk.with_today else ()
        left = unpaid_losses(clearing, account, legs, with_today=risk.with_today, live=False)
        if (paid := margin.unpaid - left) > 0:
            risk.margins[account] = replace(margin, total=margin.total - paid, unpaid=left)
    if (was := risk.opening_unpaid.pop(account, 0)) and account in risk.opening:
        live = risk.with_today and model_of(clearing).makes_calls
        left = min(was, unpaid_losses(clearing, account, with_today=False, live=live))
        risk.opening[account] -= was - left
        if left:
            risk.opening_unpaid[account] = left


def _reduce_margin(clearing: ClearingState, account: str) -> None:
    """Between risk runs, margin falls as positions close. Only a risk run can raise it."""
    risk = clearing.risk
    if account in risk.margins and model_of(clearing).makes_calls:
        now = margin_of(clearing, account, with_today=risk.with_today, live=risk.with_today)
        risk.margins[account] = min(risk.margins[account], now, key=lambda each: each.total)
        earlier = margin_of(clearing, account, with_today=False, live=risk.with_today)
        if earlier.total < risk.opening.get(account, 0):
            risk.opening[account], risk.opening_unpaid[account] = earlier.total, earlier.unpaid


def lines_by_account(clearing: ClearingState) -> dict[str, list[str]]:
    """The credit lines whose limits come from clearing. A member's fixed limit is not one."""
    found: dict[str, list[str]] = {}
    for line, pair in clearing.structure.lines.items():
        if line != pair.trading_member or clearing.setup.members[line].limit_from_clearing:
            found.setdefault(clearing.structure.account_of(pair.sub_account).name, []).append(line)
    return found


def divide(clearing: ClearingState, limit: Cents, lines: list[str]) -> dict[str, Cents]:
    """As allocated, but what a line lacks after a give-up comes from the others' unused parts."""
    given = allocate(limit, lines, clearing.risk.allocations)
    floors = {line: clearing.risk.floors.get(line, 0) for line in lines}
    if all(given[line] >= floor for line, floor in floors.items()):
        return given
    if (rest := limit - sum(floors.values())) <= 0:
        return pro_rata(limit, floors)
    unused = {line: max(given[line] - floor, 0) for line, floor in floors.items()}
    parts = pro_rata(min(rest, sum(unused.values())), unused)
    return {line: floor + parts.get(line, 0) for line, floor in floors.items()}


def allocated(
    limit: Cents, lines: list[str], allocations: Mapping[str, Allocation]
) -> dict[str, Cents]:
    return {
        line: limit * (allocation.part or 0) // WHOLE
        if allocation.amount is None
        else allocation.amount
        for line in lines
        if (allocation := allocations.get(line))
    }


def allocate(
    limit: Cents, lines: list[str], allocations: Mapping[str, Allocation]
) -> dict[str, Cents]:
    """C31: divide an account's limit among its credit lines.

    Allocations shrink in proportion if they exceed the limit. Other lines split the rest equally.
    """
    asked = allocated(limit, lines, allocations)
    total = sum(asked.values())
    given = {
        line: amount * limit // total if total > limit else amount for line, amount in asked.items()
    }
    others = [line for line in lines if line not in asked]
    return given | {line: max(limit - total, 0) // len(others) for line in others}
