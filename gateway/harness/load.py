"""A load generator that costs far less than the venue it drives.

It spells orders from a template and counts acknowledgements in the raw bytes. A session's
acknowledgements come in order, so the nth one answers the nth order.
"""

import selectors
import socket
import ssl
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import cycle, islice
from random import Random
from secrets import token_hex
from time import perf_counter, process_time, time_ns
from typing import Final, NamedTuple

from exchange.units import Price, show_price
from gateway.errors import Failure
from gateway.fix import tags
from gateway.fix.codes import ExecType, MsgType
from gateway.fix.message import parse_own
from gateway.fix.wire import fields, frames_in, seal, template, timestamp
from gateway.harness.connection import Login, logon_fields

_SILENCE_SECONDS: Final = 60
_MOST_AT_ONCE: Final = 200
_ACCEPTED, _REFUSED, _FILLED = (
    f"\x01{tags.EXEC_TYPE}={code}\x01".encode()
    for code in (ExecType.NEW, ExecType.REJECTED, ExecType.TRADE)
)
_FRAME_END: Final = f"\x01{tags.CHECK_SUM}=".encode()
_ORDER: Final = template(tags.SYMBOL, tags.SIDE, tags.ORDER_QTY, tags.PRICE) + fields(
    (tags.ORD_TYPE, 2), (tags.HANDL_INST, 1), (tags.TIME_IN_FORCE, 0)
)


class Quoted(NamedTuple):
    symbol: str
    price: Price
    tick: Price


@dataclass(slots=True)
class Load:
    orders: int = 0
    refused: int = 0
    fills: int = 0
    seconds: float = 0
    busy: float = 0  # the share of that time in which the generator itself was computing
    latencies: list[float] = field(default_factory=list)  # seconds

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
        symbol, price, tick = random.choice(instruments)
        side = random.choice((1, -1))
        away = -10 if random.random() < trading else random.randint(1, 10)
        limit = show_price(price - side * away * tick)
        return _ORDER % (symbol, 1 if side > 0 else 2, 100, limit)

    return cycle([order() for _ in range(20_000)])


class _Sender:
    def __init__(self, login: Login) -> None:
        self.waiting: deque[float] = deque()  # when each unanswered order was due to be sent
        self.unsent = b""
        self._login = login
        self._next_out = 1
        self._partial = b""
        self._begin_string = login.fix.begin_string.encode()
        self._header = (
            template(tags.MSG_TYPE)
            + fields((tags.SENDER_COMP_ID, login.session), (tags.TARGET_COMP_ID, login.venue))
            + template(tags.MSG_SEQ_NUM, tags.SENDING_TIME)
        )
        self._ids = f"{tags.CL_ORD_ID}={token_hex(3)}-%d\x01" + template(tags.TRANSACT_TIME)
        try:
            self.socket = socket.create_connection(login.address, _SILENCE_SECONDS)
        except OSError as error:
            raise Failure(f"cannot reach a venue at {login.address}: {error.strerror}") from None
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if login.tls:
            self.socket = login.tls.wrap_socket(self.socket)

    def log_on(self) -> None:
        """With heartbeats off. Reports left over from an earlier run are read and dropped."""
        hello = self._frame(MsgType.LOGON, _now(), logon_fields(self._login, True, 0))
        self.socket.sendall(hello)
        while True:
            for message in map(parse_own, frames_in(self.receive())):
                if message[tags.MSG_TYPE] == MsgType.LOGOUT:
                    cause = message.get(tags.TEXT)
                    raise Failure(f"{self._login.session} could not log on: {cause}")
                if message[tags.MSG_TYPE] == MsgType.LOGON:
                    test = fields((tags.TEST_REQ_ID, "ready"))
                    self.socket.sendall(self._frame(MsgType.TEST_REQUEST, _now(), test))
                if tags.TEST_REQ_ID in message:
                    self.socket.setblocking(False)
                    return

    def send(self, orders: Iterator[str], due: list[float]) -> None:
        now = _now()
        self.unsent += b"".join(
            [
                self._frame(MsgType.NEW_ORDER, now, self._ids % (self._next_out, now) + body)
                for body in islice(orders, len(due))
            ]
        )
        self.waiting += due
        self.flush()

    def flush(self) -> None:
        try:
            self.unsent = self.unsent[self.socket.send(self.unsent) :]
        except (BlockingIOError, ssl.SSLWantWriteError):
            return

    def receive(self) -> bytes:
        """Whole frames only."""
        try:
            data = self.socket.recv(1 << 20)
        except ssl.SSLWantReadError:  # only part of a TLS record has come
            return b""
        if not data:
            raise Failure(f"the venue closed the connection of {self._login.session}")
        data = self._partial + data
        last = data.rfind(_FRAME_END, 0, len(data) - 4)
        end = last + len(_FRAME_END) + 4 if last >= 0 else 0
        self._partial = data[end:]
        return data[:end]

    def _frame(self, kind: str, now: str, body: str) -> bytes:
        self._next_out += 1
        content = self._header % (kind, self._next_out - 1, now) + body
        return seal(self._begin_string, content.encode())


def run_load(
    logins: Sequence[Login], flow: Iterator[str], count: int, window: int, rate: float | None = None
) -> Load:
    """Keep up to `window` orders in flight, or with `rate` send that many a second regardless.

    At a set rate, latency runs from when an order was due, not from when it could be sent. A
    stall is then charged to every order that it delayed, which allows for coordinated omission.
    """
    try:
        with ExitStack() as stack, selectors.SelectSelector() as selector:
            senders = [_Sender(login) for login in logins]
            for sender in senders:
                stack.enter_context(sender.socket)
                sender.log_on()
                selector.register(sender.socket, selectors.EVENT_READ, sender)
            return _drive(senders, selector, flow, count, max(window // len(senders), 1), rate)
    except OSError as error:
        raise Failure(f"the connection to the venue failed: {error}") from None


def _drive(
    senders: list[_Sender],
    selector: selectors.BaseSelector,
    flow: Iterator[str],
    count: int,
    window: int,
    rate: float | None,
) -> Load:
    load, sent, turns = Load(), 0, cycle(senders)
    started = heard = perf_counter()
    computed = process_time()
    while load.orders < count:
        now = perf_counter()
        if rate is None:
            for sender in senders:
                if (room := min(window - len(sender.waiting), count - sent)) > 0:
                    sender.send(flow, [now] * room)
                    sent += room
            pause = 1.0
        else:
            due = min(int((now - started) * rate) + 1, count, sent + _MOST_AT_ONCE)
            if due > sent:
                next(turns).send(flow, [started + n / rate for n in range(sent, due)])
                sent = due
            pause = max(started + sent / rate - perf_counter(), 0) if sent < count else 1.0
        for sender in senders:
            if sender.unsent:
                sender.flush()
                pause = min(pause, 0.001)
        for key, _ in selector.select(pause):
            heard = _count(key.data, load)
        if sent > load.orders and now - heard > _SILENCE_SECONDS:
            raise Failure(f"the venue answered {load.orders} of {sent} orders, then fell silent")
    load.seconds = perf_counter() - started
    load.busy = (process_time() - computed) / load.seconds
    return load


def _count(sender: _Sender, load: Load) -> float:
    data, now = sender.receive(), perf_counter()
    refused = data.count(_REFUSED)
    answered = min(data.count(_ACCEPTED) + refused, len(sender.waiting))
    load.orders += answered
    load.refused += refused
    load.fills += data.count(_FILLED)
    load.latencies += [now - sender.waiting.popleft() for _ in range(answered)]
    return now


def _now() -> str:
    return timestamp(time_ns() // 1000)
