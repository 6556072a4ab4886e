"""A load generator that costs far less than the venue it drives.

It encodes orders from a template and counts acknowledgements in the raw bytes. A session's
acknowledgements come in order, so the nth one answers the nth order.
"""

import selectors
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import chain, cycle, islice
from math import inf
from random import Random
from threading import Event
from time import perf_counter, process_time
from typing import Final, NamedTuple

from emporion.errors import Failure
from emporion.flow.load.sender import SILENCE_SECONDS, TERMS, Sender
from emporion_testkit.login import Login
from exchange.base.units import Price, show_price
from gateway.codec import tags
from gateway.codec.codes import ExecType, MsgType
from gateway.codec.message import parse_own
from gateway.codec.wire import frames_in, template

_AT_ONCE: Final = 200
_IDLE_SECONDS: Final = 0.1
_DAY, _IOC = 0, 3
_ACCEPTED, _REFUSED, _FILLED = (
    f"\x01{tags.EXEC_TYPE}={code}\x01".encode()
    for code in (ExecType.NEW, ExecType.REJECTED, ExecType.TRADE)
)
_REFUSALS: Final = (
    _REFUSED,
    *(f"\x01{tags.MSG_TYPE}={k}\x01".encode() for k in (MsgType.REJECT, MsgType.BUSINESS_REJECT)),
)
_ORDER: Final = (
    template(tags.SYMBOL, tags.SIDE, tags.ORDER_QTY)
    + TERMS
    + template(tags.PRICE, tags.TIME_IN_FORCE)
)


class Quoted(NamedTuple):
    symbol: str
    price: Price
    tick: Price


@dataclass(slots=True)
class Load:
    orders: int = 0
    fills: int = 0
    left: int = 0  # orders that a tidy run could not cancel
    seconds: float = 0
    busy: float = 0  # the share of that time in which the generator itself was computing
    latencies: list[float] = field(default_factory=list)  # seconds
    refusals: Counter[str] = field(default_factory=Counter)  # by reason
    examples: dict[str, str] = field(default_factory=dict)  # the first text for each reason

    @property
    def refused(self) -> int:
        return self.refusals.total()

    @property
    def rate(self) -> float:
        return self.orders / self.seconds

    def percentile(self, percent: float) -> float:
        self.latencies.sort()
        return self.latencies[min(int(len(self.latencies) * percent / 100), self.orders - 1)]


def order_flow(instruments: Sequence[Quoted], trading: float, seed: int) -> Iterator[str]:
    """Limit orders within ten ticks of the price. The share `trading` crosses the spread."""
    random = Random(seed)

    def order() -> str:
        quoted, side = random.choice(instruments), random.choice((1, -1))
        return _order(quoted, side, -10 if random.random() < trading else random.randint(1, 10))

    return cycle([order() for _ in range(20_000)])


def level_flow(quoted: Quoted, resting: int) -> Iterator[str]:
    """For one session: `resting` orders that stay, and then a flow that adds nothing to them.

    Of each five orders one rests, three are immediate and find nothing, and one takes the first.
    """
    book = [_order(quoted, (-1) ** n, 2 + n // 2 % 9) for n in range(resting)]
    fives = [
        (_order(quoted, side, 1), *[_order(quoted, side, 2, _IOC)] * 3, _order(quoted, -side, -1))
        for side in (1, -1)
    ]
    return chain(book, cycle(chain(*fives)))


def _order(quoted: Quoted, side: int, ticks_away: int, time_in_force: int = _DAY) -> str:
    limit = show_price(quoted.price - side * ticks_away * quoted.tick)
    return _ORDER % (quoted.symbol, 1 if side > 0 else 2, 100, limit, time_in_force)


def run_load(
    logins: Sequence[Login],
    flow: Iterator[str],
    count: int,
    window: int,
    rate: float | None = None,
    *,
    seconds: float = inf,
    stop: Event | None = None,
    tidy: bool = False,
) -> Load:
    """Send `count` orders, or fewer if `seconds` pass or `stop` is set, with `window` in flight.

    At a set `rate`, latency runs from when an order was due, not from when it could be sent. A
    stall is then charged to every order that it delayed, which allows for coordinated omission.
    A `tidy` run ends by cancelling those of its own orders that still rest.
    """
    try:
        with ExitStack() as stack, selectors.SelectSelector() as selector:
            senders = []
            for login in logins:
                senders.append(sender := Sender(login, max(window // len(logins), 1), tidy))
                stack.enter_context(sender.socket)
                sender.log_on()
                selector.register(sender.socket, selectors.EVENT_READ, sender)
            load = _drive(senders, selector, flow, count, rate, seconds, stop or Event())
            if tidy:
                load.left = sum(sender.withdraw() for sender in senders)
            return load
    except OSError as error:
        raise Failure(f"the connection to the venue failed: {error}") from None


def _drive(
    senders: list[Sender],
    selector: selectors.BaseSelector,
    flow: Iterator[str],
    count: int,
    rate: float | None,
    seconds: float,
    stop: Event,
) -> Load:
    load, sent, turns = Load(), 0, cycle(senders)
    started = heard = perf_counter()
    computed = process_time()
    while load.orders < count:
        now, pause = perf_counter(), _IDLE_SECONDS
        if sent == load.orders:
            heard = now
        if sent and (now - started >= seconds or stop.is_set()):
            count = sent
        elif rate is None:
            for sender in senders:
                if (room := min(sender.room, count - sent)) > 0:
                    sender.send(flow, [now] * room)
                    sent += room
        elif free := next((each for each in islice(turns, len(senders)) if each.room), None):
            due = min(int((now - started) * rate) + 1, count, sent + min(free.room, _AT_ONCE))
            if due > sent:
                free.send(flow, [started + n / rate for n in range(sent, due)])
                sent = due
            if sent < count:
                pause = min(max(started + sent / rate - perf_counter(), 0), pause)
        for sender in senders:
            if sender.unsent:
                sender.flush()
                pause = min(pause, 0.001)
        for key, _ in selector.select(pause if load.orders < count else 0):
            heard = _count(key.data, load)
        if now - heard > SILENCE_SECONDS:
            raise Failure(f"the venue answered {load.orders} of {sent} orders, then fell silent")
    load.seconds = perf_counter() - started
    load.busy = (process_time() - computed) / load.seconds
    return load


def _count(sender: Sender, load: Load) -> float:
    data, now = sender.receive(), perf_counter()
    if refused := sum(map(data.count, _REFUSALS)):
        for frame in frames_in(data):
            if any(mark in frame for mark in _REFUSALS):
                text = parse_own(frame).get(tags.TEXT, "no reason was given")
                load.refusals[reason := text.partition(":")[0]] += 1
                load.examples.setdefault(reason, text)
                if _REFUSED not in frame:  # no report will say that it is finished
                    sender.forget(frame)
    answered = min(data.count(_ACCEPTED) + refused, len(sender.waiting))
    load.orders += answered
    load.fills += data.count(_FILLED)
    load.latencies += [now - sender.waiting.popleft() for _ in range(answered)]
    return now
