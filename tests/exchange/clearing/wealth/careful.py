"""Lets time pass, while the careful parties meet every obligation."""

from collections import Counter
from fractions import Fraction
from math import ceil

from tests.exchange.clearing.wealth import commands
from tests.exchange.clearing.wealth.cover import need
from tests.exchange.clearing.wealth.model import CASH
from tests.exchange.clearing.wealth.run import EVENING, MIDNIGHT
from tests.exchange.clearing.wealth.venue import CAREFUL, MEMBER_OF
from tests.support.clearing import as_member


def wait(run, stops):
    """The clock goes on past midnight, to a moment at which people are at work."""
    while stops > 0 or run.stop == MIDNIGHT:
        _meet_calls(run)
        _name_own_account(run)
        _get_securities(run)
        run.tick()
        stops -= 1


def _meet_calls(run):
    for account in run.statement.calls:
        if MEMBER_OF[account] in CAREFUL:
            commands.deposit(run, account, CASH, 2 * ceil(max(need(run, account), 10_000_000)))


def _name_own_account(run):
    """C46: or else X would settle A's positions for N, because X keeps N's securities account."""
    for number in run.statement.unnamed if run.stop == EVENING else ():
        run.do(as_member(run.market, "A", f"name-account {number} A"))


def _get_securities(run):
    """C56: only what each day's net sales need. C47: without partial delivery, all sales.

    Units that a sale has reserved are of no use to another day.
    """
    sold, reserved, needed = Counter(), Counter(), Counter()
    for each in run.statement.positions.values():
        if each.party in (*CAREFUL, "BANK") and (run.partial_delivery or each.side < 0):
            holder = "I" if each.party == "BANK" else each.party
            batch = holder, each.symbol, each.traded, each.settles
            sold[batch] -= each.side * _as_held(run, each)
            reserved[batch] += each.reserved
    for batch, quantity in sold.items():
        needed[batch[:2]] += max(quantity, reserved[batch])
    for (holder, symbol), quantity in needed.items():
        places = (run.statement.balances[f"{kind}:{holder}"] for kind in ("securities", "blocked"))
        if (lacking := quantity - sum(place[symbol] for place in places)) > 0:
            commands.pay_in(run, holder, symbol, ceil(lacking))


def _as_held(run, position):
    """Its quantity in the units of the depository, which may not have applied a split yet."""
    action = run.prices.gone_ex(position.symbol)
    if action and position.traded >= action.ex_date:
        return Fraction(position.quantity) / action.ratio
    return position.quantity
