"""Drives `Exchange.apply` in process, so that a test of a rule reads like a worked example."""

from datetime import datetime
from itertools import count
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from emporion.config.closed_days import with_settlement_days
from emporion.config.presets import with_preset
from emporion.config.toml import parse_toml
from emporion.store import codec
from exchange.admin.table import split_line
from exchange.base.units import parse_duration, parse_price, show_price, to_time
from exchange.core import Exchange
from exchange.model import events as ev
from exchange.model.commands import Amend, Cancel, Configure, Enter, Operate, Tick
from exchange.model.orders import BUY, SELL, OrderRequest, TimeInForce

THURSDAY = "2027-03-04 10:00"

_VENUE = """
venue = { timezone = "Europe/Athens", clock = "manual", settlement_calendar = "none" }
markets.EQ = { rules = "standard" }
instruments.AAA = { market = "EQ", reference_price = "100.00" }
instruments.BBB = { market = "EQ", reference_price = "2.50", specific_risk = "30%" }
members.M1 = { credit_limit = "unlimited" }
members.M2 = { credit_limit = "unlimited" }
members.M3 = { credit_limit = "unlimited", clearer = "M1" }
"""


class Market:
    """Market EQ lists AAA at 100.00 and BBB at 2.50. M1 buys and M2 sells; M1 clears for M3.

    `settings` is TOML laid over that venue, and each keyword is a setting of EQ, `rules` included.
    Every action returns its events.
    """

    def __init__(self, settings="", *, start=THURSDAY, seed=1, venue=_VENUE, **rules):
        self.file = _overlay(parse_toml(venue), parse_toml(settings))
        self.file = _overlay(self.file, {"markets": {"EQ": rules}})
        self.exchange = Exchange()
        self.log = []  # every event so far
        self._ids = count(1)
        zone = ZoneInfo(self.file["venue"]["timezone"])
        began = to_time(datetime.fromisoformat(start).replace(tzinfo=zone))
        events = self.apply(Configure(began, _with_presets(self.file), seed))
        assert self.exchange.configured, events

    @property
    def venue(self):
        return self.exchange.venue

    @property
    def now(self):
        return self.venue.timeline.now

    def apply(self, command):
        events = self.exchange.apply(command)
        self.log += events
        return events

    def buy(self, quantity, price=None, *, member="M1", **fields):
        return self.enter(BUY, quantity, price, member=member, **fields)

    def sell(self, quantity, price=None, *, member="M2", **fields):
        return self.enter(SELL, quantity, price, member=member, **fields)

    def enter(self, side, quantity, price, *, member, **fields):
        """No price makes a market order. Any other OrderRequest field may be given as a keyword."""
        plain = OrderRequest(member, member, self._next_id(), "AAA", side, quantity, None)
        return self.apply(Enter(self.now, _changed(plain, price=price, **fields)))

    def trade(self, quantity, price, *, buyer="M1", seller="M2", **fields):
        self.sell(quantity, price, member=seller, **fields)
        return self.buy(quantity, price, member=buyer, **fields)

    def amend(self, order, **fields):
        """`order` is an Order, as from `accepted`. Fields that are not named stay as they are."""
        request = self.venue.matcher.orders.get(order.id, order).request
        fields = {"cl_ord_id": self._next_id(), **fields}
        return self.apply(Amend(self.now, order.id, _changed(request, **fields)))

    def cancel(self, order, *, member=None):
        member = member or order.request.member
        return self.apply(Cancel(self.now, order.id, member, member, self._next_id()))

    def operate(self, line):
        return self.apply(Operate(self.now, "OPS", split_line(line)))

    def ask(self, line):
        """An operator command's answer."""
        answer = self.operate(line)[-1]
        assert isinstance(answer, ev.Answered), answer
        return answer.text

    def book(self, symbol="AAA"):
        return [line for line in self.ask(f"book {symbol}").splitlines() if line != "empty"]

    def wait(self, duration):
        """Let time pass, on either kind of clock."""
        return self.apply(Tick(self.now + parse_duration(duration)))

    def reload(self, settings="", *, without=()):
        """Load the venue file again, with more settings and without keys such as "members.M3"."""
        file = _overlay(self.file, parse_toml(settings))
        for key in without:
            file = _without(file, *key.split("."))
        events = self.apply(Configure(self.now, _with_presets(file), 0))
        if not refusal(events):
            self.file = file
        return events

    def snapshot(self):
        return codec.encode(self.venue.snapshot())

    def restart(self):
        self.exchange = Exchange(codec.decode_snapshot(self.snapshot()))

    def _next_id(self):
        return f"c{next(self._ids)}"


def accepted(events):
    """The order that these events accepted."""
    (order,) = (event.order for event in events if isinstance(event, ev.Accepted))
    return order


def only(kind, events):
    return [event for event in events if isinstance(event, kind)]


def refusal(events):
    """Such as "TICK: 1.005 is not on the tick of 0.01", or None."""
    return next((f"{e.reason}: {e.text}" for e in only(ev.Refused, events)), None)


def story(events):
    """A few words for each event. Answers, clearing and closing prices are left out."""
    return [line for event in events if (line := _tell(event))]


def _tell(event):
    match event:
        case ev.Refused():
            return f"refused {event.reason}"
        case ev.Traded():
            return f"trade {event.quantity} @ {show_price(event.price)}"
        case ev.Removed():
            return f"{event.order.status} {event.order.request.quantity - event.order.filled}"
        case ev.MarketMoved():
            return f"{event.market} {event.phase}"
        case ev.Interrupted():
            return event.phase.replace("-", " ")
        case ev.DayBegan():
            return f"day {event.day}"
        case ev.Answered() | ev.Cleared() | ev.Closed() | ev.ConductMeasured():
            return None
    return type(event).__name__.lower()


def _changed(request, **fields):
    """Prices and times in force may be written as text."""
    for name, value in fields.items():
        if name.endswith("price") and isinstance(value, str):
            fields[name] = parse_price(value)
        elif name == "time_in_force":
            fields[name] = TimeInForce(value)
    return replace(request, **fields)


def _overlay(under, over):
    if not (isinstance(under, dict) and isinstance(over, dict)):
        return over
    return under | {key: _overlay(under.get(key), value) for key, value in over.items()}


def _without(table, key, *inner):
    if inner:
        return table | {key: _without(table[key], *inner)}
    return {name: value for name, value in table.items() if name != key}


def _with_presets(file):
    file = file | {"venue": with_settlement_days(file["venue"])}
    markets = file["markets"].items()
    return file | {"markets": {name: with_preset(m, f"markets.{name}") for name, m in markets}}


def cyprus(settings="", **rules):
    """The `cyprus` preset, in continuous trading unless `schedule` says otherwise."""
    return Market(settings, **{"rules": "cyprus", "schedule": "open"} | rules)


def henex(settings="", **rules):
    """The `henex` preset, in continuous trading. AAA stands for a series."""
    return Market(settings, **{"rules": "henex", "schedule": "open"} | rules)


def sellers(events):
    """The id of the sell order in each trade."""
    return [trade.sell.id for trade in only(ev.Traded, events)]
