"""What members and the house do. Each function gives commands, and tells the model of them."""

from exchange.base.units import CENT, show_money
from exchange.model import events as ev
from exchange.model.commands import Bust, Correct, GiveUp
from exchange.model.orders import BUY, SELL
from tests.exchange.clearing.wealth.cover import ROUNDING, cover, exercise_need, need, order_need
from tests.exchange.clearing.wealth.model import CASH
from tests.exchange.clearing.wealth.venue import MEMBER_OF, NEW_ACCOUNT, PARTY_OF, ROUTES
from tests.support.clearing import as_member
from tests.support.deals import past
from tests.support.market import only


def _amount(asset, amount):
    return show_money(amount) if asset == CASH else f"{amount} {asset}"


def operate(run, line, effect=None):
    return run.do(run.market.operate(line), effect, by_house=True)


def order(run, name, side, symbol, quantity, price):
    route = ROUTES[name]
    lacking = order_need(run, route, symbol, side, quantity, price)
    lacking -= cover(run, route.account)
    fields = {"member": route.trader, "account": route.code, "symbol": symbol}
    events = run.market.enter(BUY if side > 0 else SELL, quantity, price * CENT, **fields)
    accepted = run.do(events)
    assert not accepted or lacking <= ROUNDING, f"{name}'s order lacks {float(lacking)} of cover"
    if lacking > ROUNDING:
        run.reach("order beyond cover")
    return only(ev.Accepted, events)[0].order if accepted else None


def trade(run, buyer, seller, symbol, quantity, price):
    """Returns the trade's id, if there was one. Neither order is left in the book."""
    known = set(run.model.trades)
    if first := order(run, seller, -1, symbol, quantity, price):
        for each in (order(run, buyer, 1, symbol, quantity, price), first):
            if each and each.id in run.market.venue.matcher.orders:
                run.do(run.market.cancel(each))
    if number := max(run.model.trades.keys() - known, default=None):
        run.reach(f"trade in {symbol}")
    return number


def correct(run, number, quantity, price):
    """A quantity of 0 cancels the trade."""
    market, symbol = run.market, run.model.trades[number].symbol
    record = past(market, number)
    if quantity:
        command = Correct(market.now, record, quantity, price * CENT, "a fault")
    else:
        command = Bust(market.now, record, "a fault")
    if run.do(
        market.apply(command), lambda: run.model.change(number, quantity=quantity, price=price)
    ):
        run.repriced.add(symbol)
        run.reach("correction" if quantity else "cancellation")


def give_up(run, number, side, name):
    """Move a leg to a route's account. Another member takes the leg up at once."""
    market, routes = run.market, run.model.trades[number].routes
    giver, account = MEMBER_OF[routes[side].account], ROUTES[name].account
    taker, moved = MEMBER_OF[account], routes | {side: routes[side]._replace(account=account)}
    needed = need(run, routes[side].account)
    was_blocked = taker in run.statement.blocked
    sub_account = ROUTES[name].code or account
    record = past(market, number).trade
    events = market.apply(
        GiveUp(market.now, record, BUY if side > 0 else SELL, sub_account, "asked", giver)
    )
    if was_blocked and taker != giver:
        run.reach("leg offered to a blocked member")
    if taker != giver:
        if not run.do(events):
            return
        events = as_member(market, taker, f"take-up {number}{'B' if side > 0 else 'S'}")
    if run.do(events, lambda: run.model.change(number, routes=moved)):
        assert not was_blocked or taker == giver, f"{taker} is blocked, and has taken a leg up"
        if account != routes[side].account:
            _is_covered(run, account)
        if need(run, routes[side].account) > needed + ROUNDING:  # the leg offset another
            _is_covered(run, routes[side].account)
        run.reach("take-up" if taker != giver else "give-up between a member's accounts")


def deposit(run, account, asset, amount):
    """A member's deposit moves its own assets, so the model has nothing to follow."""
    line = f"deposit {account} {_amount(asset, amount)}"
    if run.do(as_member(run.market, MEMBER_OF[account], line)):
        run.reach("deposit")


def release(run, account, asset, amount, to=None):
    """`withdraw`, or `move-collateral` to another account."""
    verb = f"move-collateral {account} {to}" if to else f"withdraw {account}"
    if run.do(as_member(run.market, MEMBER_OF[account], f"{verb} {_amount(asset, amount)}")):
        _is_covered(run, account)
        run.reach(verb.split()[0])
    elif need(run, account):
        run.reach("release refused")


def try_exercise(run, member, option, quantity):
    """Declare an exercise, and take it back: the model exercises only what is in the money."""
    line = f"exercise {option} {member}"
    needs = exercise_need(run, member, option, quantity)
    if run.do(as_member(run.market, member, f"{line} {quantity}")):
        assert cover(run, member) >= needs - ROUNDING, f"{member} needs {float(needs)} to exercise"
        assert operate(run, f"{line} 0")


def open_account(run):
    """A member pays the new account's fund share from its own cash."""
    if run.do(as_member(run.market, "B", f"open-account B {NEW_ACCOUNT}")):
        run.reach("account opened")


def _is_covered(run, account):
    has, needs = cover(run, account), need(run, account)
    assert has >= needs - ROUNDING, f"{account} is left with {float(has)} for {float(needs)}"


def pay_in(run, holder, asset, amount):
    line = f"pay-in {holder} {_amount(asset, amount)}"
    operate(run, line, lambda: run.model.give(PARTY_OF[holder], asset, amount))


def pay_out(run, member, asset, amount):
    events = as_member(run.market, member, f"pay-out {member} {_amount(asset, amount)}")
    if run.do(events, lambda: run.model.give(member, asset, -amount)):
        run.reach("pay-out")


def announce(run, symbol, action):
    ratio = action.ratio
    what = f"split {symbol} {ratio.numerator}:{ratio.denominator}"
    if action.cash:
        what = f"dividend {symbol} {show_money(action.cash)}"
    operate(
        run, f"{what} {action.record_date}", lambda: run.prices.actions.update({symbol: action})
    )


def suspend_or_reinstate(run, symbol):
    suspended = run.prices.suspended
    verb = "reinstate" if symbol in suspended else "suspend"
    if operate(run, f"{verb} {symbol}", lambda: suspended.symmetric_difference_update({symbol})):
        run.reach(verb)


def set_insolvent(run, member, insolvent):
    note = run.insolvent.add if insolvent else run.insolvent.discard
    operate(run, f"{'insolvent' if insolvent else 'solvent'} {member}", lambda: note(member))
    assert run.insolvent <= run.statement.blocked


def close_out(run, account):
    """Not while A has still to name its account for N, as X would then get N's compensation."""
    unnamed = {run.statement.positions[number].symbol for number in run.statement.unnamed}
    if not unnamed & run.prices.suspended:
        operate(run, f"close-out {account}")


def restart(run):
    snapshot = run.market.snapshot()
    run.market.restart()
    assert run.market.snapshot() == snapshot
    run.do([], by_house=True)
    run.reach("restart in a default" if run.statement.in_default else "restart")
