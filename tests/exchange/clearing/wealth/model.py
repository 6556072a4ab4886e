"""What each party is worth, as if every trade settled at the moment when it was made.

A party's wealth is cash and units. A future or an option is counted like a share that was paid for
in full, so variation margin changes nobody's wealth, and no price is needed to compare it.
"""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from tests.exchange.clearing.wealth.prices import Prices
from tests.exchange.clearing.wealth.venue import OPTIONS, PARTIES, SIZE, STRIKE

CASH = "EUR"


@dataclass(eq=False)
class Trade:
    symbol: str
    quantity: int
    price: int
    day: date
    cycle: int
    routes: dict  # by side: 1 buys and -1 sells

    @property
    def value(self):
        return self.quantity * self.price * SIZE[self.symbol]


class Model:
    def __init__(self, terms, opening):
        self.prices = Prices(terms)
        self.trades = {}  # by id, while they stand
        self.wealth = {party: Counter(opening[party]) for party in PARTIES}
        # The part of `wealth` that was traded from an ex-date on, until the action is applied.
        self.without_entitlement = {party: Counter() for party in PARTIES}

    def give(self, party, asset, amount):
        self.wealth[party][asset] += amount

    def buy(self, party, symbol, quantity, price):
        self.give(party, symbol, quantity)
        self.give(party, CASH, -quantity * price * SIZE[symbol])

    def book(self, trade, sign=1):
        action = self.prices.gone_ex(trade.symbol)
        for side, route in trade.routes.items():
            party, quantity = route.party(trade.symbol), sign * side * trade.quantity
            self.buy(party, trade.symbol, quantity, trade.price)
            if action and trade.day >= action.ex_date:
                self.without_entitlement[party][trade.symbol] += quantity

    def add(self, number, trade):
        self.trades[number] = trade
        self.prices.trades[trade.symbol, trade.day].append(trade)
        self.book(trade)

    def change(self, number, **changes):
        """D86, C18: correct a trade or move a leg. A quantity of 0 cancels the trade."""
        self.book(trade := self.trades[number], -1)
        vars(trade).update(changes)
        self.book(trade)
        if not trade.quantity:
            del self.trades[number]
            self.prices.trades[trade.symbol, trade.day].remove(trade)
        for day in self.prices.closes[trade.symbol]:
            if day >= trade.day:
                self.prices.fix_close(trade.symbol, day)

    def apply_action(self, symbol):
        """Whoever holds or has bought a unit with the entitlement gets it. Nothing is rounded."""
        action = self.prices.actions.pop(symbol)
        for party, wealth in self.wealth.items():
            entitled = wealth[symbol] - self.without_entitlement[party].pop(symbol, 0)
            wealth[CASH] += entitled * action.cash * SIZE[symbol]
            wealth[symbol] += entitled * (action.ratio - 1)

    def redeem(self):
        for party, wealth in self.wealth.items():
            self.buy(party, "BND", -wealth["BND"], 10_000)

    def expire_options(self):
        """D96, D98: an option in the money becomes a future at the strike. The others lapse."""
        for option, side in zip(OPTIONS, (1, -1), strict=True):
            in_the_money = side * (self.prices.close("FUT") - STRIKE) > 0
            for party, wealth in self.wealth.items():
                self.buy(party, "FUT", side * wealth.pop(option, 0) * in_the_money, STRIKE)
