"""A terminal that takes one snapshot and then only updates always has what a new snapshot has."""

from collections import Counter, defaultdict
from random import Random

import pytest

from exchange.base.units import CENT
from exchange.model import events as ev
from exchange.model.orders import BUY, SELL
from tests.support.feed import FedMarket, RebuiltBook
from tests.support.market import only
from tests.support.sizes import slow

EVERYTHING = "269=0 269=1 269=2 269=4 269=5 269=7 269=8 269=B 269=Q"
TIMES_IN_FORCE = ["day"] * 6 + ["gtc"] * 6 + ["ioc", "fok", "period", "at-open", "at-close"]
NEXT = {
    "closed": ["pre-open"],
    "pre-open": ["auction", "open"],
    "opening-auction": ["open"],
    "continuous": ["closing-call", "close"],
    "closing-call": ["close"],
}


def act(random, market):
    pick, matcher, roll = random.choice, market.venue.matcher, random.random()
    symbol, side = pick(["AAA"] * 5 + ["BBB"]), pick([BUY, SELL])
    quantity, listing = random.randint(1, 30), matcher.listings[symbol]

    def near(symbol, side):
        centre = matcher.listings[symbol].last_or_reference
        return centre * (1000 - side * 2 * random.randint(-5, 14)) // 1000 // CENT * CENT

    if listing.phase is ev.Phase.HALTED and roll < 0.3:
        market.operate(f"resume {pick([symbol, 'EQ'])}")
    elif roll < (0.015 if listing.market.phase is ev.Phase.CONTINUOUS else 0.06) or (
        listing.market.phase in (ev.Phase.CLOSED, ev.Phase.OPENING_AUCTION) and roll < 0.4
    ):
        market.operate(f"{pick(NEXT[listing.market.phase])} EQ")
    elif roll < 0.7:
        extras = [
            *[{}] * 5,
            *[{"display_quantity": quantity // 4 + 1}] * 2,
            {"minimum": quantity // 2},
            {"inactive": True},
            {"stop_price": near(symbol, -side)},
            {"stop_price": near("AAA", -side), "stop_symbol": "AAA"},
        ]
        fields = {"symbol": symbol, "time_in_force": pick(TIMES_IN_FORCE), **pick(extras)}
        price = pick([None, *[near(symbol, side)] * 9])
        market.enter(side, quantity, price, member=pick(["M1", "M2", "M3"]), **fields)
    elif roll < 0.9 and matcher.orders:
        order = pick(list(matcher.orders.values()))
        price, inactive = near(order.request.symbol, order.request.side), not order.request.inactive
        change = pick([{"quantity": quantity}, {"price": price}, {"inactive": inactive}, None])
        market.amend(order, **change) if change else market.cancel(order)
    elif roll < 0.97:
        market.wait(pick(["10s", "1m", "3m"]))
    elif roll < 0.975:
        market.reload(f'instruments.{symbol}.specific_risk = "{quantity}%"')
    else:
        market.operate(pick([f"halt {symbol}", "halt EQ 1m", f"interrupt {symbol}"]))


def displayed_book(market, symbol):
    """From the live orders alone."""
    levels = defaultdict(list)
    for order in market.venue.matcher.orders.values():
        if order.request.symbol == symbol and order.placement == "working" and order.price:
            key = "0" if order.request.side is BUY else "1", f"{order.price // CENT / 100:.2f}"
            levels[key].append(order.leaves - order.hidden)
    return {key: (key[1], str(sum(sizes)), str(len(sizes))) for key, sizes in levels.items()}


@pytest.mark.rule("D43", "D99")
@pytest.mark.parametrize(
    ("rules", "fix"), [("standard", "5.0sp2"), slow("cyprus", "4.2"), slow("henex", "4.4")]
)
def test_a_book_rebuilt_from_updates_equals_a_fresh_snapshot(rules, fix):
    random = Random(f"{rules} {fix}")
    market = FedMarket(rules=rules, fix=fix, schedule="manual")
    rebuilt, seen = defaultdict(RebuiltBook), Counter()

    def ask(name, wish, depth, style=1, by="M1"):
        request = f"262={name} 263={wish} 264={depth} 265={style} {EVERYTHING} 55=AAA 55=BBB"
        return market.send("V", request, by)

    def read(messages):
        for message in messages:
            if message["35"] != "B":
                seen[message["35"], message["262"]] += 1
                depth = int(message["262"][1:])
                rebuilt[message["262"], message["55"]].read(message, depth)

    read(ask("x0", 1, 0) + ask("x5", 1, 5) + ask("w5", 1, 5, style=0))
    for _ in range(450):
        for _ in range(random.randint(1, 5)):
            act(random, market)
        read(market.take())
        market.take("M2")

        for depth, names in ((0, ["x0"]), (5, ["x5", "w5"])):
            for snapshot in ask("fresh", 0, depth, by="M2"):
                fresh, symbol = RebuiltBook().read(snapshot), snapshot["55"]
                assert [rebuilt[name, symbol] for name in names] == [fresh] * len(names)
                if not depth:
                    book = {key: level for key, level in fresh.items() if key[0] in "01"}
                    assert book == displayed_book(market, symbol)
                    seen["deep"] += len(book) > 10
                    seen["projected"] += any(note == "projection" for _, note in fresh)

    trades = only(ev.Traded, market.log)
    assert seen["W", "x0"] == seen["W", "x5"] == 2
    assert seen["deep"] and seen["projected"] and only(ev.DayBegan, market.log)
    assert any(trade.aggressor is None for trade in trades)
    assert any(trade.buy.hidden or trade.sell.hidden for trade in trades)
    assert any(event.phase is ev.Phase.HALTED for event in only(ev.Interrupted, market.log))
    assert rules == "cyprus" or only(ev.Triggered, market.log)
