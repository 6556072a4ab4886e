"""The engine and the slow model are given the same random days, and must tell the same story."""

from collections import Counter
from datetime import date, timedelta
from itertools import cycle, product
from random import Random

import pytest

from exchange.base.units import CENT, MINUTE
from exchange.model import events as ev
from exchange.model.orders import Side
from tests.exchange.reference.model import RULEBOOKS, Model, Order
from tests.support.market import Market
from tests.support.sizes import slow

REFERENCES = {"AAA": 10_000, "BBB": 2_000}
DAYS = [date(2027, 3, 1) + timedelta(days) for days in range(8) if days not in (5, 6)]
PREVENTION = ["none", "cancel-incoming", "cancel-resting", "cancel-both"]
QUICK = list(zip(cycle(RULEBOOKS), PREVENTION))  # each rulebook and each prevention
COMMANDS = {"continuous": "open", "closed": "close"}


def told(event):
    """An event in the model's words, or None if it is not about trading."""
    match event:
        case ev.Refused():
            return ("refused",)
        case ev.Accepted() | ev.Triggered() | ev.Deactivated():
            return type(event).__name__.lower(), event.order.id
        case ev.Amended():
            return "amended", event.order.id, event.order.leaves
        case ev.Restated():
            return event.cause, event.order.id, event.order.price and event.order.price // CENT
        case ev.Removed():
            return event.order.status, event.order.id, event.order.filled
        case ev.Traded():
            return "trade", event.buy.id, event.sell.id, event.price // CENT, event.quantity
        case ev.Interrupted():
            return event.phase, event.symbol
        case ev.Resumed():
            return "resumed", event.symbol, event.phase
        case ev.MarketMoved():
            return "market", event.phase
        case ev.Closed():
            return "close", event.price.symbol, event.price.price // CENT
    return None


class Pair:
    def __init__(self, preset, prevention, seed):
        self.random = Random(f"{preset} {prevention} {seed}")
        self.model = Model(RULEBOOKS[preset], prevention, REFERENCES)
        self.market = Market(
            'instruments.BBB.reference_price = "20.00"',
            start="2027-03-01 06:00",
            rules=preset,
            schedule="manual",
            closing_price="last-trade",
            random_end="0",
            self_trade_prevention=prevention,
        )
        self.began = self.market.now
        self.seen = Counter()

    def compare(self, events, *action):
        expected = self.model.do(*action)
        assert [each for event in events if (each := told(event))] == expected, action
        self.seen.update(event[0] for event in expected)
        for symbol, listing in self.market.venue.matcher.listings.items():
            assert listing.phase == self.model.phase(symbol)
            for side, book in ((each.side, each) for each in listing.book.sides):
                assert [(o.id, o.leaves, o.displayed) for o in book.orders()] == [
                    (o.id, o.left, o.displayed) for o in self.model.book(symbol, side)
                ], action

    def play_day(self):
        random = self.random
        periods = [("pre-open", 25)] * (random.random() < 0.8) + [("continuous", 130)]
        periods += [("closing-call", 15)] * (random.random() < 0.5) + [("closed", 3)]
        for phase, steps in periods:
            if self.model.market_halted and phase != "closed":
                self.compare(self.market.operate("resume EQ"), "halt_market", False)
            self.compare(self.market.operate(f"{COMMANDS.get(phase, phase)} EQ"), "move", phase)
            for _ in range(steps):
                self.step()
        minutes = (self.model.day + 1) * 24 * 60 - self.model.minute
        self.compare(self.market.wait(f"{minutes}m"), "night", minutes)
        self.market.restart()

    def step(self):
        random, model, market = self.random, self.model, self.market
        roll, symbol = random.random(), random.choice(["AAA", "AAA", "BBB"])
        if roll < 0.68:
            self.enter(symbol)
        elif roll < 0.83 and model.orders:
            self.change(random.choice(model.orders))
        elif roll < 0.93:
            minutes = random.choice([1, 2, 3])
            self.compare(market.wait(f"{minutes}m"), "wait", minutes)
        elif roll < 0.95:
            verb = random.choice(["halt", "interrupt"])
            self.compare(market.operate(f"{verb} {symbol}"), verb, symbol)
        elif model.market_halted or (roll < 0.954 and model.market != "closed"):
            verb = "resume" if model.market_halted else "halt"
            self.compare(market.operate(f"{verb} EQ"), "halt_market", verb == "halt")
        else:
            symbol = next((s for s, each in model.instruments.items() if each.halted), symbol)
            self.compare(market.operate(f"resume {symbol}"), "resume", symbol)

    def price(self, symbol):
        """Mostly on a few levels, so that queues and ties form; sometimes at a daily limit."""
        random, each = self.random, self.model.instruments[symbol]
        if random.random() < 0.04:
            return random.choice(self.model.limits(symbol)) + random.randint(-1, 1)
        step = REFERENCES[symbol] // 400
        reach = random.choice([3, 3, 6, 16])
        return max((each.last or each.reference) // step + random.randint(-reach, reach), 1) * step

    def enter(self, symbol):
        random, pick = self.random, self.random.choice
        price = self.price(symbol) if random.random() < 0.85 else None
        order = Order(pick(["M1", "M2", "M3"]), symbol, pick([1, -1]), random.randint(1, 30), price)
        lives = [None, None, "day", "day", "gtc", "gtc", "gtd", "period"]
        kind = random.random()
        if kind < 0.2:
            order.trigger = pick(["", "", "AAA", "BBB"])
            order.stop = self.price(order.trigger or symbol)
            if price and random.random() < 0.5:  # priced to trade, so that it can fire others
                order.price = price = price + order.side * REFERENCES[symbol] // 50
        elif kind < 0.4:
            lives = ["ioc", "fok", "fok", "at-open", "at-close"]
        order.time_in_force = pick(lives)
        if order.time_in_force == "gtd" and random.random() < 0.5:
            order.last_day = self.model.day + random.randint(0, 1)
        elif order.time_in_force == "gtd":
            order.last_minute = self.model.minute + pick([2, 10, 2000])
        if order.time_in_force not in ("ioc", "fok"):
            order.peak = random.randint(1, 6) if price and random.random() < 0.25 else None
            order.inactive = random.random() < 0.04
        if order.time_in_force not in ("at-open", "at-close") and random.random() < 0.1:
            order.minimum = random.randint(1, order.quantity)
        events = self.market.enter(
            Side(order.side),
            order.quantity,
            price and price * CENT,
            member=order.member,
            symbol=symbol,
            stop_price=order.stop and order.stop * CENT,
            stop_symbol=order.trigger,
            display_quantity=order.peak,
            minimum=order.minimum,
            inactive=order.inactive,
            expire_date=None if order.last_day is None else DAYS[order.last_day],
            expire_time=order.last_minute and self.began + order.last_minute * MINUTE,
            **({"time_in_force": order.time_in_force} if order.time_in_force else {}),
        )
        self.compare(events, "enter", order)

    def change(self, order):
        random, real = self.random, self.market.venue.matcher.orders[order.id]
        choices = [{}, {"quantity": random.randint(max(order.minimum, 1), 30)}]
        choices += [{"price": self.price(order.symbol)}, {"inactive": not order.inactive}]
        if order.peak:
            choices.append({"peak": random.randint(1, 6)})
        if order.time_in_force in ("day", "gtc"):
            choices.append({"time_in_force": random.choice(["day", "gtc"])})
        if not (changes := random.choice(choices)):
            self.compare(self.market.cancel(real), "cancel", order.id)
            return
        fields = {
            "display_quantity" if name == "peak" else name: value for name, value in changes.items()
        }
        if "price" in fields:
            fields["price"] *= CENT
        self.compare(self.market.amend(real, **fields), "amend", order.id, changes)


@pytest.mark.rule("T15", "T16", "T17", "T18", "T19", "T20", "T21", "T23", "T29")
@pytest.mark.rule("D31", "D32", "D34", "D38", "D48", "D51", "D55", "D65", "D67", "D68")
@pytest.mark.parametrize(
    ("preset", "prevention"),
    [each if each in QUICK else slow(*each) for each in product(RULEBOOKS, PREVENTION)],
)
def test_the_engine_gives_the_same_events_as_the_model(preset, prevention):
    seen = Counter()
    for seed in range(4):
        pair = Pair(preset, prevention, seed)
        for _ in range(4):
            pair.play_day()
        seen += pair.seen + Counter(refill=pair.model.refills, cascade=pair.model.cascades)

    wanted = {"halted", "volatility-auction", "cascade", "refill", "renewed", "expired", "amended"}
    assert wanted <= set(seen)
