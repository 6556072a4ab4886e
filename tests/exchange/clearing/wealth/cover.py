"""An account's cover, and what it needs, from the margin pages and the model's prices."""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction

from exchange.base.units import CENT
from tests.exchange.clearing.wealth.model import CASH
from tests.exchange.clearing.wealth.venue import (
    MEMBER_OF,
    OPTIONS,
    OWN_FUNDS,
    SECURITIES,
    SERIES,
    SIZE,
    STRIKE,
)

ROUNDING = 10  # cents, as the house rounds each part of a margin
_GENERAL, _INITIAL = Fraction(8, 100), Fraction(15, 100)
_SPECIFIC = {"AAA": Fraction(10, 100), "BBB": Fraction(30, 100), "BND": Fraction(10, 100)}
_SUSPENDED = Fraction(92, 100)
_AFTER_HAIRCUT = {"AAA": Fraction(70, 100), "BBB": Fraction(70, 100), "BND": Fraction(95, 100)}


def cover(run, account):
    """C28, C35: the fund share and collateral. G7: own funds, and cash collateral."""
    prices, pledged = run.prices, run.statement.balances[f"collateral:{account}"]
    if run.terms.model == "net-value":
        return pledged[CASH] + OWN_FUNDS * 100 * (account == MEMBER_OF[account])
    securities = sum(
        pledged[s] * prices.as_traded(s, prices.close(s)) * SIZE[s] * _AFTER_HAIRCUT[s]
        for s in SECURITIES
        if not prices.is_impaired(s)
    )
    return run.statement.money(f"share:{account}") + pledged[CASH] + securities


def need(run, account, futures=0, gain=0):
    """The margin on all that is open, with today's trades, at the latest prices."""
    return _for_securities(run, account) + _for_derivatives(run, account, futures, gain)


def exercise_need(run, account, option, quantity):
    """D95: the need if so many options out of the money became futures at the strike."""
    side, price = 1 if option == "CALL" else -1, run.prices.latest("FUT")
    return need(run, account, futures=side * quantity, gain=side * quantity * (price - STRIKE))


def order_need(run, route, symbol, side, quantity, price):
    """C24, G9, D71: the least credit that a line uses with an order and today's trades."""
    legs = [
        (each, leg_side, trade.quantity, trade.price, leg)
        for each in SIZE
        for trade in run.prices.todays(each)
        for leg_side, leg in trade.routes.items()
        if leg.account == route.account
    ]
    value = quantity * price * SIZE[symbol]
    if run.terms.model == "net-value":
        if symbol in OPTIONS:
            return _at_credit_rate(run, symbol, side, quantity, price)
        offset = sum(n * p * SIZE[s] for s, other, n, p, _ in legs if other != side)
        for request in (each.request for each in run.market.venue.matcher.orders.values()):
            if request.member == route.trader and request.side != side:
                offset += request.quantity * request.price // CENT * SIZE[request.symbol]
        return value - 2 * offset  # G10: an order that only turns the risk round is accepted
    used, net = 0, Counter()
    for each, leg_side, n, p, leg in legs:
        if leg.trader == route.trader and each in run.credit_rates:
            used += _at_credit_rate(run, each, leg_side, n, p)
        elif leg.trader == route.trader:
            net[each] += leg_side * n * p * SIZE[each]
    used += abs(net.total()) * _GENERAL + sum(abs(n) * _SPECIFIC[s] for s, n in net.items())
    if symbol in run.credit_rates:
        return used + _at_credit_rate(run, symbol, side, quantity, price)
    return used + value * (_GENERAL + _SPECIFIC[symbol])


def _at_credit_rate(run, symbol, side, quantity, price):
    """An option is measured by its future, and a bought one uses at least its premium."""
    rate = run.prices.starting["FUT" if symbol in SERIES else symbol] * run.credit_rates[symbol]
    return quantity * SIZE[symbol] * max(rate, price * (symbol in OPTIONS and side > 0))


def _for_securities(run, account):
    """C22, or G5 and G6."""
    prices, by_margin = run.prices, run.terms.model == "margin"
    days, total = defaultdict(Counter), 0
    for each in run.statement.positions.values():
        if each.account == account:
            price = prices.latest(each.symbol)
            worth = each.quantity * prices.as_traded(each.symbol, price, each.traded)
            days[each.traded][each.symbol] += each.side * worth * SIZE[each.symbol]
            total += each.side * (each.value - worth * SIZE[each.symbol])
    for net in days.values():
        total += abs(sum(net.values())) * (_GENERAL if by_margin else 1)
        for symbol, worth in net.items() if by_margin else ():
            total += abs(worth) * (_SUSPENDED if prices.is_impaired(symbol) else _SPECIFIC[symbol])
    return max(total, 0)


def _for_derivatives(run, account, futures, gain):
    """D70: initial margin, and the losses and premiums that are not yet paid.

    A gain offsets only the losses of its own day.
    """
    statement, latest, size = run.statement, run.prices.latest, SIZE["FUT"]
    contracts, future = statement.contracts[account], latest("FUT")
    margin = abs(contracts["FUT"] + futures) * future * size * _INITIAL
    for option, side in zip(OPTIONS, (1, -1), strict=True):
        buy_back = max(latest(option), side * (future - STRIKE))
        margin += max(-contracts[option], 0) * size * (future * _INITIAL + buy_back)
    gains = Counter({date.max: contracts["FUT"] * future * size - statement.marked_at[account]})
    gains[date.max] += gain * size
    for due, cash in statement.payments[account].items():
        gains[date.max if due > run.prices.today else due] += cash
    return margin + sum(max(-gain, 0) for gain in gains.values())
