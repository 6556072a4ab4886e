"""A slow, obvious exchange: one list of orders, filtered and sorted whenever it is needed.

It imports nothing from the product. Prices are whole ticks, time is in minutes and days are
counted from zero. Credit is unlimited and no auction has a random end.
"""

from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, inf


@dataclass(frozen=True)
class Rulebook:
    limit: int = 30  # percent
    interrupts: bool = True  # D63: 10% static, 3% dynamic
    market: str = "sweep"
    default_validity: str = "day"
    not_offered: tuple = ()
    cyprus: bool = False  # T4, T8, T15
    henex: bool = False  # D30, D34, D38, D48, D55


RULEBOOKS = {
    "standard": Rulebook(),
    "cyprus": Rulebook(10, False, "best-level", "period", ("stop",), cyprus=True),
    "henex": Rulebook(
        market="to-limit", not_offered=("minimum", "at-open", "at-close", "period"), henex=True
    ),
}


@dataclass(eq=False)
class Order:
    member: str
    symbol: str
    side: int
    quantity: int
    price: int | None
    time_in_force: str | None = None
    stop: int | None = None
    trigger: str = ""
    peak: int | None = None
    minimum: int = 0
    last_day: int | None = None
    last_minute: int | None = None
    inactive: bool = False
    id: int = 0
    place: str = ""  # book, incoming, stop, held, inactive or gone
    time: int = 0
    filled: int = 0
    displayed: int = 0
    fired: bool = False
    converted: bool = False  # a market order that was given a price

    @property
    def left(self):
        return self.quantity - self.filled

    @property
    def full_peak(self):
        return min(self.left, self.peak or self.left)


@dataclass
class Instrument:
    reference: int
    running: bool = False
    period: str = "closed"
    centre: int | None = None
    last: int | None = None
    last_continuous: int | None = None
    auction: int | None = None
    halted: bool = False
    in_call: bool = False
    extended: bool = False


class Model:
    def __init__(self, rules, prevention, references):
        self.rules, self.prevention = rules, prevention
        self.instruments = {symbol: Instrument(price) for symbol, price in references.items()}
        self.orders, self.events, self.timers = [], [], []
        self.fired, self.queue = [], []
        self.market, self.market_halted = "closed", False
        self.day = self.minute = self.last_id = self.clock = 0
        self.refills = self.cascades = 0

    def do(self, action, *arguments):
        self.events = []
        if getattr(self, action)(*arguments) == "refused":
            return [("refused",)]
        self.follow_on()
        return self.events

    def tell(self, *event):
        self.events.append(event)

    # How things stand

    def phase(self, symbol):
        each = self.instruments[symbol]
        if each.halted or self.market_halted:
            return "halted"
        return "volatility-auction" if each.in_call else self.market

    def limits(self, symbol):
        each = self.instruments[symbol]
        centre, width = each.centre or each.reference, Fraction(self.rules.limit, 100)
        return ceil(centre * (1 - width)), floor(centre * (1 + width))

    def allowed(self, symbol, price):
        low, high = self.limits(symbol)
        return price is None or low <= price <= high

    def book(self, symbol, side):
        """T20, D42"""
        found = [o for o in self.orders if (o.symbol, o.side, o.place) == (symbol, side, "book")]
        return sorted(found, key=lambda o: (-inf if o.price is None else -side * o.price, o.time))

    def everything(self, symbol):
        aside = [o for o in self.orders if o.symbol == symbol and o.place != "book"]
        return self.book(symbol, 1) + self.book(symbol, -1) + aside

    def find(self, number):
        return next(order for order in self.orders if order.id == number)

    def place_for(self, order):
        if order.inactive or not self.allowed(order.symbol, order.price):
            return "inactive"
        if order.stop and not order.fired:
            return "stop"
        closing = self.instruments[order.symbol].period == "closing-call"
        return "held" if order.time_in_force == "at-close" and not closing else "incoming"

    # What members do

    def acceptable(self, order):
        kinds = [order.time_in_force, order.minimum and "minimum"]
        kinds.append(order.stop and (order.price is None or order.converted) and "stop")
        waits = order.inactive or (self.rules.henex and order.time_in_force not in ("ioc", "fok"))
        return (
            self.phase(order.symbol) not in ("halted", "closed")
            and not any(kind in self.rules.not_offered for kind in kinds)
            and (waits or order.converted or self.allowed(order.symbol, order.price))
            and not (self.rules.cyprus and order.peak and order.quantity > 20 * order.peak)
        )

    def suits_phase(self, order):
        phase = self.phase(order.symbol)
        minimum = order.minimum and not order.filled
        plain = order.price and not (order.converted or order.stop or order.peak or minimum)
        tested_now = minimum and not order.stop and not order.inactive
        return not (
            ((tested_now or order.time_in_force in ("ioc", "fok")) and phase != "continuous")  # D33
            or (order.time_in_force == "at-open" and phase != "pre-open")
            or (self.rules.cyprus and phase == "pre-open" and not plain)  # T4
        )

    def enter(self, order):
        order.time_in_force = order.time_in_force or self.rules.default_validity
        if not (self.acceptable(order) and self.suits_phase(order)):
            return "refused"
        order.id = self.last_id = self.last_id + 1
        self.orders.append(order)
        self.tell("accepted", order.id)
        self.set_expiry(order)
        return self.send(order)

    def send(self, order):
        order.place = self.place_for(order)
        if order.place == "incoming":
            self.match(order)
        elif order.place == "inactive" and not order.inactive:
            self.tell("deactivated", order.id)

    def set_expiry(self, order):
        self.timers = [timer for timer in self.timers if timer[1:] != ("expire", order.id)]
        if order.last_minute is not None and order.left:
            self.timers.append((order.last_minute, "expire", order.id))

    def amend(self, number, changes):
        order = self.find(number)
        new = deepcopy(order)
        vars(new).update(changes)
        new.converted = order.converted and "price" not in changes
        activates = order.place == "inactive" and self.place_for(new) != "inactive"
        if not self.acceptable(new) or (activates and not self.suits_phase(new)):  # D39
            return "refused"
        keeps = new.price == order.price and new.full_peak <= order.full_peak  # D38
        if not self.rules.henex:
            keeps = keeps and new.left <= order.left and new.time_in_force == order.time_in_force
        same_place = self.place_for(new) == order.place.replace("book", "incoming")
        vars(order).update(vars(new), quantity=max(new.quantity, new.filled))
        self.tell("amended", order.id, order.left)
        self.set_expiry(order)
        if not order.left:
            self.drop(order)
        elif keeps and same_place and order.place == "book" and not self.rules.cyprus:  # T15
            order.displayed = min(order.displayed, order.full_peak)
        else:
            self.send(order)
        return None

    def cancel(self, number):
        self.remove(self.find(number), "cancelled")

    def expire(self, number):
        self.remove(self.find(number), "expired")

    def remove(self, order, how):
        self.drop(order)
        self.tell(how, order.id, order.filled)

    def drop(self, order):
        order.place, order.last_minute = "gone", None
        self.orders.remove(order)
        self.set_expiry(order)

    # Continuous trading

    def rest(self, order):
        order.place = "book"
        order.time = self.clock = self.clock + 1

    def refill(self, order):
        """T18"""
        self.refills += 1
        order.displayed = order.full_peak
        self.rest(order)

    def match(self, order):
        order.place, order.displayed = "incoming", order.full_peak
        continuous = self.phase(order.symbol) == "continuous"
        needed = 0 if order.filled else min(order.minimum, order.left)
        if order.time_in_force == "fok":
            needed = order.left
        if needed and not (continuous and self.would_trade(order) >= needed):
            return self.remove(order, "cancelled")
        own_last = self.sweep(order) if continuous else None
        in_call = self.instruments[order.symbol].in_call
        if order.place == "gone":
            return None
        if order.time_in_force in ("ioc", "fok"):
            return self.remove(order, "cancelled")
        if order.price is None and continuous:  # D31, D67
            if own_last and (in_call or self.rules.market == "to-limit"):
                self.convert(order, own_last)
            elif not in_call:
                return self.remove(order, "cancelled")
        if not self.rules.henex:
            order.displayed = order.full_peak
        return self.rest(order)

    def convert(self, order, price):
        order.price, order.converted = price, True
        self.tell("repriced", order.id, price)

    def would_trade(self, order):
        """Try it on a copy of the whole exchange."""
        copy = deepcopy(self)
        for other in copy.orders if self.rules.henex else ():  # D34
            if other.place == "book":
                other.quantity = other.filled + other.displayed
        trial = copy.find(order.id)
        copy.sweep(trial)
        return trial.filled - order.filled

    def sweep(self, order):
        symbol, limit, own_last = order.symbol, order.price, None
        each = self.instruments[symbol]
        static = each.auction or each.centre or each.reference
        dynamic = each.last or each.reference  # D64
        while order.place != "gone" and (opposite := self.book(symbol, -order.side)):
            resting, price = opposite[0], opposite[0].price
            if limit is None and self.rules.market == "best-level":  # T16
                limit = price
            if limit is not None and (price > limit if order.side == 1 else price < limit):
                break
            if resting.member == order.member and self.prevention != "none":
                if self.prevention in ("cancel-resting", "cancel-both"):
                    self.remove(resting, "cancelled")
                if self.prevention in ("cancel-incoming", "cancel-both"):
                    self.remove(order, "cancelled")
                continue
            if self.rules.interrupts and (far(price, static, 10) or far(price, dynamic, 3)):
                self.interrupt(symbol)
                break
            self.trade(order, resting, price, min(self.usable(order), resting.displayed))
            own_last = each.last_continuous = price
            if resting.left and not resting.displayed:
                self.refill(resting)
            order.displayed = order.displayed or order.full_peak
        return own_last

    def usable(self, order):
        return order.displayed if self.rules.henex else order.left

    def trade(self, one, other, price, quantity, fires=True):
        buy, sell = (one, other) if one.side == 1 else (other, one)
        self.tell("trade", buy.id, sell.id, price, quantity)
        self.instruments[buy.symbol].last = price
        for order in (buy, sell):
            order.filled += quantity
            order.displayed = max(order.displayed - quantity, 0)
            if not order.left:
                self.drop(order)
        for stop in self.orders if fires else ():  # D32
            if stop.place == "stop" and (stop.trigger or stop.symbol) == buy.symbol:
                reached = price >= stop.stop if stop.side == 1 else price <= stop.stop
                if reached:
                    stop.place, stop.fired = "held", True
                    self.fired.append(stop)

    def follow_on(self):
        """D32, D51"""
        while self.fired or self.queue:
            for stop in sorted(self.fired, key=lambda order: order.id):
                if stop.place != "gone":
                    self.tell("triggered", stop.id)
                    self.queue.append(stop)
            self.fired = []
            if not self.queue:
                return
            order = self.queue.pop(0)
            takes_orders = self.phase(order.symbol) not in ("halted", "closed")
            if order.place == "held" and takes_orders and self.place_for(order) == "incoming":
                self.match(order)
                self.cascades += bool(order.stop and self.fired)

    # Auctions

    def auction_price(self, symbol):
        """T23 and D48. Gives the price and the volume."""
        each, sides = self.instruments[symbol], (self.book(symbol, 1), self.book(symbol, -1))

        def at(price):
            return [
                sum(self.usable(o) for o in side if not o.price or (o.price - price) * o.side >= 0)
                for side in sides
            ]

        prices = sorted({o.price for side in sides for o in side if o.price})
        volume = max((min(at(price)) for price in prices), default=0)
        if not volume:
            return None, 0
        prices = [price for price in prices if min(at(price)) == volume]
        if self.rules.henex:
            reference = each.last_continuous or each.reference
            gap = min(abs(price - reference) for price in prices)
            nearest = [price for price in prices if abs(price - reference) == gap]
            return (nearest[0] if len(nearest) == 1 else reference), volume
        surplus = {price: at(price)[0] - at(price)[1] for price in prices}
        least = min(map(abs, surplus.values()))
        up, down = ([p for p in prices if surplus[p] == sign * least] for sign in (1, -1))
        if not (up and down):
            return (max(up) if up else min(down)), volume
        mean, reference = Fraction(max(up) + min(down), 2), each.last or each.reference
        return min(floor(mean), ceil(mean), key=lambda price: abs(price - reference)), volume

    def uncross(self, symbol, fires=True):
        """D50, D51. Gives the orders whose next peak has still to enter."""
        price, volume = self.auction_price(symbol)
        used_up = []
        while volume:
            pair = self.book(symbol, 1)[0], self.book(symbol, -1)[0]
            quantity = min(volume, *map(self.usable, pair))
            self.trade(*pair, price, quantity, fires)
            self.instruments[symbol].auction = price
            volume -= quantity
            for order in pair:
                if order.left and not order.displayed and order not in used_up:
                    used_up.append(order)
                    order.place = "held" if self.rules.henex else "book"
        for order in used_up:
            if order.place == "book":
                self.refill(order)
        for order in self.book(symbol, 1) + self.book(symbol, -1):
            if order.price is None and order.filled and self.rules.market == "to-limit":
                self.convert(order, price)
            elif order.price is None:
                self.remove(order, "cancelled")
        return [order for order in used_up if order.place == "held"]

    def uncross_in_rounds(self, symbol, fires):
        while peaks := self.uncross(symbol, fires):
            for order in peaks:
                self.refill(order)

    def interrupt(self, symbol):
        if self.phase(symbol) != "continuous":
            return "refused"
        self.instruments[symbol].in_call, self.instruments[symbol].extended = True, False
        return self.call(symbol, 2)

    def call(self, symbol, minutes):
        self.timers.append((self.minute + minutes, "call_ends", symbol))
        self.tell("volatility-auction", symbol)

    def call_ends(self, symbol):
        each = self.instruments[symbol]
        if self.rules.henex and not each.extended and self.phase(symbol) != "halted":  # D55
            price, volume = self.auction_price(symbol)
            market = [sum(o.left for o in self.book(symbol, s) if not o.price) for s in (1, -1)]
            reference = each.last_continuous or each.reference
            if max(market) > volume or (price and far(price, reference, 3)):
                each.extended = True
                return self.call(symbol, 1)
        return self.end_call(symbol)

    def stop_call(self, symbol):
        self.timers = [timer for timer in self.timers if timer[1:] != ("call_ends", symbol)]
        self.instruments[symbol].in_call = False

    def end_call(self, symbol):
        self.stop_call(symbol)
        if self.phase(symbol) == "halted":
            return
        if self.market == "closed":  # D68
            self.closing_auction(symbol)
        elif self.market == "closing-call":
            self.uncross_in_rounds(symbol, fires=True)
        self.catch_up(symbol)
        self.tell("resumed", symbol, self.phase(symbol))
        self.follow_on()

    def closing_auction(self, symbol):
        for order in self.everything(symbol):
            if order.time_in_force == "at-close" and order.place == "held":
                order.displayed = order.full_peak
                self.rest(order)
        self.uncross_in_rounds(symbol, fires=False)

    # The day

    def wait(self, minutes):
        until = self.minute + minutes
        while due := [timer for timer in self.timers if timer[0] <= until]:
            timer = min(due, key=lambda timer: timer[0])
            self.timers.remove(timer)
            self.minute = timer[0]
            getattr(self, timer[1])(timer[2])
            self.follow_on()
        self.minute = until

    def night(self, minutes):
        self.wait(minutes)
        self.day += 1

    def move(self, phase):
        if self.market == "closed":
            for symbol, each in self.instruments.items():
                if each.in_call:
                    self.end_call(symbol)
            for symbol in self.instruments:
                self.start(symbol)
        if phase == "closed":
            for symbol, each in self.instruments.items():
                if self.phase(symbol) in ("continuous", "closing-call"):
                    self.closing_auction(symbol)
                elif self.phase(symbol) == "halted":
                    self.stop_call(symbol)
                if each.halted:  # T28
                    each.halted = False
                    self.tell("resumed", symbol, "closed")
            self.market_halted = False
        self.market = phase
        for symbol in self.instruments:
            self.catch_up(symbol)
        self.tell("market", "halted" if self.market_halted else phase)

    def halt_market(self, halted):
        self.market_halted = halted
        self.move(self.market)

    def halt(self, symbol):
        each = self.instruments[symbol]
        if each.halted or (each.in_call and self.market == "closed"):
            return "refused"
        each.halted = True
        return self.tell("halted", symbol)

    def resume(self, symbol):
        if not self.instruments[symbol].halted:
            return "refused"
        self.instruments[symbol].halted = False
        self.catch_up(symbol)
        return self.tell("resumed", symbol, self.phase(symbol))

    def catch_up(self, symbol):
        each, phase = self.instruments[symbol], self.phase(symbol)
        if self.market == "closed":
            if each.running and not each.in_call:
                self.finish(symbol)
            return
        if phase == "continuous":
            self.queue += self.uncross(symbol)
        if phase == self.market != each.period:
            each.period = phase
            for order in self.everything(symbol):  # T19
                if order.time_in_force in ("period", "at-open"):
                    self.remove(order, "cancelled")
            if self.rules.cyprus and phase == "continuous" and each.auction:  # T8
                each.centre = each.auction
                for order in self.everything(symbol):
                    self.survives_limits(order)
        if phase != "halted":
            held = [order for order in self.everything(symbol) if order.place == "held"]
            self.queue += [order for order in held if order not in self.fired]

    def survives_limits(self, order):
        if order.place == "inactive" or self.allowed(order.symbol, order.price):
            return True
        if self.rules.henex:  # D40
            order.place = "inactive"
            self.tell("deactivated", order.id)
        else:
            self.remove(order, "cancelled")
        return False

    def start(self, symbol):
        """D14, D35"""
        self.instruments[symbol].running = True
        for order in self.everything(symbol):
            if order.last_day is not None and order.last_day < self.day:
                self.remove(order, "expired")
            elif self.survives_limits(order):
                self.tell("renewed", order.id, order.price)

    def finish(self, symbol):
        for order in self.everything(symbol):
            lasts = order.time_in_force in ("gtc", "gtd") and order.last_day != self.day
            if not lasts or (order.price is None and order.place == "book"):
                self.remove(order, "expired")
        each = self.instruments[symbol]
        close = each.last or each.reference  # T10
        self.instruments[symbol] = Instrument(close, halted=each.halted)
        self.tell("close", symbol, close)


def far(price, reference, percent):
    """D65: the edge itself is inside."""
    return abs(price - reference) * 100 > reference * percent
