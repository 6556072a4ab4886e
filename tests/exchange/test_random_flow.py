"""Random members and a random operator, with what must always hold checked at every step."""

from collections import Counter
from random import Random

import pytest

from exchange.events import Cleared, Phase, Refused, Traded
from exchange.orders import BUY, SELL
from exchange.products.terms import ONE
from exchange.units import CENT
from tests.support.market import Market, only

SCHEDULES = [
    "open",
    "manual",
    {"pre-open": "09:00", "open": "09:30", "closing-call": "16:50", "close": "17:00"},
    {"open": "00:00", "close": "23:59"},
]
SETTINGS = """
venue.clock = "{clock}"
venue.holidays = [2027-03-08]
markets.ALT = {{ call_length = "0", random_end = "0" }}
instruments.CCC = {{ market = "ALT", reference_price = "20.00", settlement_days = 0 }}
members.M3.credit_limit = 2000
"""
SYMBOLS, MEMBERS = ["AAA", "AAA", "BBB", "CCC"], ["M1", "M2", "M3"]


def random_action(random, market):
    """An action that can be played on any market in the same state."""
    pick, floor = random.choice, market.venue.floor
    symbol, name, member = pick(SYMBOLS), pick(["EQ", "EQ", "ALT"]), pick(MEMBERS)
    quantity, roll = random.randint(0, 20), random.random()

    def near(symbol):
        centre = floor.listings[symbol].last_or_reference
        return centre * random.randint(960, 1040) // 1000 // CENT * CENT

    if roll < 0.55:
        side, price = pick([BUY, SELL]), pick([None, *[near(symbol)] * 5])
        fields = {"symbol": symbol, "validity": pick(["day"] * 6 + ["ioc", "fok"])}
        return lambda m: m.enter(side, quantity, price, member=member, **fields)
    if roll < 0.7 and floor.orders:
        order = pick(list(floor.orders.values()))
        change = pick([{"quantity": quantity}, {"price": near(order.ticket.symbol)}, None])
        return lambda m: m.amend(order, **change) if change else m.cancel(order)
    if roll < 0.78:
        span = pick(["1s", "1m", "1m", "3m", "3m", "3m", "1h", "7h", "3d"])
        return lambda m: m.wait(span)
    if roll < 0.8:
        edit = pick(
            [
                f'instruments.{symbol}.market = "{name}"',
                f'instruments.{symbol}.specific_risk = "{quantity}%"',
                f'venue.timezone = "{pick(["Europe/Athens", "Asia/Tokyo", "UTC"])}"',
            ]
        )
        return lambda m: m.reload(edit)
    target = pick([symbol, name])
    line = pick(
        [
            *(f"{step} {name}" for step in ("pre-open", "open", "open", "closing-call", "close")),
            f"halt {target} {pick(['', '0', '1m', '2d'])}",
            f"resume {target}",
            f"resume {target}",
            f"interrupt {symbol}",
            f"limit M3 {quantity * 300}",
        ]
    )
    return lambda m: m.operate(line)


def risk_from_scratch(market, member):
    """C24 and C25, from the day's trade records and the open orders."""
    floor, net = market.venue.floor, Counter()
    for trade in (cleared.trade for cleared in only(Cleared, market.log)):
        if trade.trade_date == market.venue.timeline.today:
            sign = (trade.buyer.member == member) - (trade.seller.member == member)
            net[floor.listings[trade.symbol].rules, trade.symbol] += (
                sign * trade.price * trade.quantity
            )
    risk = abs(sum(value * rules.general_risk for (rules, _), value in net.items()))
    risk += sum(abs(value) * rules.specific_risk for (rules, _), value in net.items())
    for order in floor.orders.values():
        if order.ticket.member == member:
            listing = floor.listings[order.ticket.symbol]
            value = order.leaves * (order.price or listing.state.last or listing.state.reference)
            risk += value * (listing.rules.general_risk + listing.rules.specific_risk)
    return risk


def check_books(floor):
    booked = []
    for listing in floor.listings.values():
        bids, asks, orders = listing.book.bids, listing.book.asks, listing.book.orders()
        booked += [order.id for order in orders]
        for level in (*bids, *asks):
            assert level.quantity == sum(order.leaves for order in level.orders.values()) > 0
        if listing.phase is Phase.CONTINUOUS:
            assert all(order.price for order in orders)
            assert not (bids.best and asks.best) or bids.best.price < asks.best.price
        if listing.phase is Phase.CLOSED:
            assert not orders
    assert sorted(booked) == sorted(floor.orders)


@pytest.mark.rule("C13", "C24", "C25", "T29")
@pytest.mark.parametrize("clock", ["manual", "wall"])
@pytest.mark.parametrize("seed", range(8))
def test_a_random_flow_keeps_every_invariant(seed, clock):
    random = Random(f"{seed} {clock}")
    settings, schedule = SETTINGS.format(clock=clock), SCHEDULES[seed % len(SCHEDULES)]
    market, twin = (Market(settings, schedule=schedule, seed=seed) for _ in range(2))
    for _ in range(600):
        action, before, began = random_action(random, market), market.snapshot(), market.now
        halted = {s for s, each in market.venue.floor.listings.items() if each.state.halted}
        if random.random() < 0.2:
            twin.restart()

        events = action(market)

        assert action(twin) == events
        floor = market.venue.floor
        if only(Refused, events):
            assert (len(events), market.snapshot()) == (1, before)
        if market.now == began:
            for trade in only(Traded, events):
                symbol = trade.buy.ticket.symbol
                assert symbol not in halted or not floor.listings[symbol].state.halted
        check_books(floor)
        for member in MEMBERS:
            assert floor.credit[member].risk == risk_from_scratch(market, member) * ONE
        totals = Counter()
        for key, amount in market.venue.house.obligations.items():
            totals[key.trade_date, key.settlement_date, key.asset] += amount
        assert not any(totals.values())
    assert twin.snapshot() == market.snapshot()
    assert only(Traded, market.log)
