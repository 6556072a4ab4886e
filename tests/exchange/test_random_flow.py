"""Random members and a random operator, with what must always hold checked at every step."""

from collections import Counter
from datetime import timedelta
from itertools import product
from random import Random

import pytest

from exchange.base.refusal import Refusal
from exchange.base.units import CENT, MINUTE
from exchange.model.events import Cleared, Closed, Phase, Refused, Traded
from exchange.model.orders import BUY, INACTIVE, SELL, STOP, WORKING, Placement
from exchange.products.terms import ONE
from exchange.trading import aftermath
from exchange.trading.matching import limits
from exchange.trading.phases import halts
from tests.support.market import Market, only
from tests.support.sizes import slow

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
instruments.BBB.new_listing = true
"""
RULES = [
    {"rules": "standard"},
    {"rules": "cyprus", "self_trade_prevention": "cancel-resting"},
    {"rules": "henex", "credit_rate": "none", "not_offered": [], "blackout": "30s"},
    {"daily_limit": "2%", "limit_steps": True, "limit_step": "1%", "limit_step_after": "1m"},
    {"hidden_counts": False, "market_order": "to-limit", "self_trade_prevention": "cancel-both"},
]
QUICK = list(enumerate(["manual", "wall", "manual", "wall", "manual"]))  # each of RULES once
SYMBOLS, MEMBERS = ["AAA", "AAA", "BBB", "CCC"], ["M1", "M2", "M3"]


def random_action(random, market):
    """An action that can be played on any market in the same state."""
    pick, matcher = random.choice, market.venue.matcher
    symbol, name, member = pick(SYMBOLS), pick(["EQ", "EQ", "ALT"]), pick(MEMBERS)
    quantity, roll = random.randint(0, 20), random.random()
    today = market.venue.timeline.today
    lives = [
        *({"time_in_force": each} for each in ["day"] * 5 + ["gtc"] * 2 + ["ioc", "fok"]),
        *({"time_in_force": each} for each in ("period", "at-open", "at-close")),
        {
            "time_in_force": "gtd",
            "expire_date": today + timedelta(quantity % 3),
            "expire_time": None,
        },
        {
            "time_in_force": "gtd",
            "expire_date": None,
            "expire_time": market.now + quantity * MINUTE,
        },
    ]

    def near(symbol):
        centre = matcher.listings[symbol].last_or_reference
        return centre * random.randint(960, 1040) // 1000 // CENT * CENT

    if roll < 0.55:
        side, price = pick([BUY, SELL]), pick([None, *[near(symbol)] * 5])
        edge = matcher.listings[symbol].limits[side is BUY]
        price = edge if random.random() < 0.1 and abs(edge) < 10**12 else price
        trigger = pick([symbol, pick(SYMBOLS)])
        kinds = [
            {"stop_price": near(trigger), "stop_symbol": trigger},
            {"display_quantity": random.randint(1, 5)},
            {"minimum": random.randint(1, 5)},
            {"inactive": True},
        ]
        fields = {"symbol": symbol, **pick(lives)}
        for kind, chance in zip(kinds, (0.2, 0.2, 0.08, 0.04), strict=True):
            fields |= kind if random.random() < chance else {}
        return lambda m: m.enter(side, quantity, price, member=member, **fields)
    if roll < 0.68 and matcher.orders:
        order = pick(list(matcher.orders.values()))
        changes = [{"quantity": quantity}, {"price": near(order.request.symbol)}, pick(lives), None]
        change = pick(
            [*changes, {"inactive": not order.request.inactive}, {"display_quantity": quantity}]
        )
        return lambda m: m.amend(order, **change) if change else m.cancel(order)
    if roll < 0.7:
        act = pick([halts.suspend, *[halts.reinstate] * 4, lift_limits])
        return lambda m: act_on(m, act, symbol)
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


def lift_limits(matcher, listing):
    limits.lift(matcher, listing, 2 * MINUTE)


def act_on(market, act, symbol):
    venue = market.venue
    try:
        act(venue.matcher, venue.matcher.listings[symbol])
    except Refusal as refusal:
        return [Refused(refusal.reason, refusal.facts)]
    aftermath.follow_up(venue.matcher)
    return market.wait("0")


def risk_from_scratch(market, member):
    """C24 and C25, from the day's trade records and the open orders."""
    matcher, net = market.venue.matcher, Counter()
    for trade in (cleared.trade for cleared in only(Cleared, market.log)):
        if trade.trade_date == market.venue.timeline.today:
            sign = (trade.buyer.member == member) - (trade.seller.member == member)
            net[matcher.listings[trade.symbol].rules, trade.symbol] += (
                sign * trade.price * trade.quantity
            )
    risk = abs(sum(value * rules.general_risk for (rules, _), value in net.items()))
    risk += sum(abs(value) * rules.specific_risk for (rules, _), value in net.items())
    for order in matcher.orders.values():
        if order.request.member == member and order.placement is not INACTIVE:
            listing = matcher.listings[order.request.symbol]
            value = order.leaves * (order.price or listing.state.last or listing.state.reference)
            risk += value * (listing.rules.general_risk + listing.rules.specific_risk)
    return risk


def check_order_books(matcher):
    assert not (matcher.fired or matcher.incoming or matcher.to_watch)
    live = []
    for listing in matcher.listings.values():
        live += [order.id for order in listing.orders()]
        check_levels(listing)
        check_phase(listing, matcher.timeline.today)
        stops = [
            order.id
            for order in matcher.orders.values()
            if order.placement is STOP
            and (order.request.stop_symbol or order.request.symbol) == listing.symbol
        ]
        assert listing.stops.count == len(stops)
        assert sorted(listing.stops.reached_by(0) + listing.stops.reached_by(10**20)) == stops
    assert sorted(live) == sorted(matcher.orders)


def check_levels(listing):
    for level in (*listing.book.bids, *listing.book.asks):
        orders = list(level.orders.values())
        assert level.quantity == sum(order.leaves for order in orders) > 0
        assert level.hidden == sum(order.hidden for order in orders)
        assert orders == sorted(orders, key=lambda order: order.stamp)
        for order in orders:
            assert (order.placement, order.price) == (WORKING, level.price)
            assert 0 < order.displayed <= (order.request.display_quantity or order.leaves)
    assert not any(order.placement is WORKING or order.stamp for order in listing.aside.values())


def crossed(book):
    bid, ask = book.bids.best, book.asks.best
    return bid and ask and bid.price >= ask.price


def check_phase(listing, today):
    booked = listing.book.orders()
    requests = [order.request for order in listing.orders()]
    if listing.phase is Phase.CONTINUOUS:
        assert all(listing.limits.low <= order.price <= listing.limits.high for order in booked)
        assert not crossed(listing.book)
        assert not any(r.time_in_force == "at-open" for r in requests)
        assert all((r.expire_date or today) >= today for r in requests)
        held = (order for order in listing.orders() if order.placement is Placement.HELD)
        assert all(order.request.time_in_force == "at-close" for order in held)
    if listing.market.phase is Phase.CLOSED and not listing.state.interrupted:
        assert all(order.price for order in booked)
        assert all(request.time_in_force in ("gtc", "gtd") for request in requests)


@pytest.mark.rule("C13", "C24", "C25", "T29")
@pytest.mark.parametrize(
    ("seed", "clock"),
    [each if each in QUICK else slow(*each) for each in product(range(10), ("manual", "wall"))],
)
def test_a_random_flow_keeps_every_invariant(seed, clock):
    random = Random(f"{seed} {clock}")
    settings, schedule = SETTINGS.format(clock=clock), SCHEDULES[seed % len(SCHEDULES)]
    rules = RULES[seed % len(RULES)]
    market, twin = (Market(settings, schedule=schedule, seed=seed, **rules) for _ in range(2))
    for _ in range(600):
        action, before, began = random_action(random, market), market.snapshot(), market.now
        halted = {s for s, each in market.venue.matcher.listings.items() if each.state.halted}
        phases = {s: each.phase for s, each in market.venue.matcher.listings.items()}
        if random.random() < 0.2:
            twin.restart()

        events = action(market)

        assert action(twin) == events
        assert twin.snapshot() == market.snapshot()
        matcher = market.venue.matcher
        if only(Refused, events):
            assert (len(events), market.snapshot()) == (1, before)
        if market.now == began:
            for trade in only(Traded, events):
                symbol = trade.buy.request.symbol
                assert symbol not in halted or not matcher.listings[symbol].state.halted
            for symbol in {closed.price.symbol for closed in only(Closed, events)}:
                if phases[symbol] is Phase.CLOSING_CALL:
                    assert not crossed(matcher.listings[symbol].book)
        check_order_books(matcher)
        for member in MEMBERS:
            assert matcher.credit[member].risk == risk_from_scratch(market, member) * ONE
        totals = Counter()
        for key, amount in market.venue.house.state.positions.obligations.items():
            totals[key.trade_date, key.settlement_date, key.asset] += amount
        assert not any(totals.values())
    assert only(Traded, market.log)
