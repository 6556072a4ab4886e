"""The end of an example. Every promise is kept, and then the ledger alone must show the wealth."""

from tests.exchange.clearing.wealth import careful, commands
from tests.exchange.clearing.wealth.model import CASH
from tests.exchange.clearing.wealth.run import STOPS
from tests.exchange.clearing.wealth.venue import CARELESS, MEMBER_OF, PARTIES

_MOST_DAYS = 15
_RESCUE = 10**11


def wind_down(run):
    for symbol in sorted(run.prices.suspended):
        commands.suspend_or_reinstate(run, symbol)
    for market in ("EQ", "PW"):
        commands.operate(run, f"purge {market}")
    _wait_until(run, _has_settled)
    for member in CARELESS:
        commands.pay_in(run, member, CASH, _RESCUE)
        if member in run.insolvent:
            commands.set_insolvent(run, member, False)
    _wait_until(run, _is_repaid)
    _audit_ledger(run)


def _has_settled(now):
    payments = (cash for account in MEMBER_OF for cash in now.payments[account].values())
    unsold = (n for lots in now.unsold.values() for n in lots.values())
    return not (now.positions or any(payments) or any(now.losses.values()) or any(unsold))


def _is_repaid(now):
    return _has_settled(now) and not any((*now.debts.values(), *now.unpaid.values()))


def _wait_until(run, is_done):
    for _ in range(_MOST_DAYS * len(STOPS)):
        if is_done(run.statement):
            return
        careful.wait(run, 1)
    raise AssertionError(f"still open: {run.market.ask('positions')}; {run.market.ask('defaults')}")


def _audit_ledger(run):
    now, held = run.statement, run.statement.held()
    for account, member in MEMBER_OF.items():
        held[member][CASH] -= now.marked_at[account]  # what its open futures stand at
    for party in PARTIES:
        assert held[party] == run.model.wealth[party], f"{party} ends with {held[party]}"
    for place, balances in now.balances.items():
        if place == "house:income":
            assert abs(balances[CASH] - run.income) <= run.odd_cents, f"income of {balances}"
        elif "house" in place:
            assert not any(balances.values()), f"{place} is left with {balances}"
