"""An exchange in this process, with no gateway or journal, and orders as the gateway reads them."""

import gc
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from multiprocessing import get_context
from random import Random
from time import process_time
from typing import Final, TypeVar

from emporion.config.presets import with_preset
from exchange.base.units import CENT, UNIT, Price, show_price, to_time
from exchange.core import Exchange
from exchange.model.commands import Command, Configure, Enter
from exchange.model.events import Event, Refused
from exchange.model.orders import BUY, SELL, Side
from gateway.codec import tags
from gateway.codec.message import from_flat
from gateway.messages.orders_in import read_order_request
from gateway.session.settings import SessionSettings

T = TypeVar("T")

NOW: Final = to_time(datetime(2027, 3, 4, 10, tzinfo=UTC))
MEMBERS: Final = ("M1", "M2")
CENTRE: Final = 1000 * UNIT

_SENDERS: Final = [SessionSettings(name=name, member=name) for name in MEMBERS]
_ORDER: Final = (
    f"{tags.CL_ORD_ID} order-%014d {tags.ACCOUNT} account-%d {tags.SYMBOL} %s {tags.SIDE} %d"
    f" {tags.ORDER_QTY} %d {tags.PRICE} %s {tags.ORD_TYPE} 2 {tags.TIME_IN_FORCE} %d"
)


def open_exchange(prices: Mapping[str, Price], credit_limit: int | str = 10**11) -> Exchange:
    """On the `standard` rules, with these reference prices."""
    document = {
        "markets": {"EQ": with_preset({}, "markets.EQ")},
        "instruments": {
            symbol: {"market": "EQ", "reference_price": show_price(price)}
            for symbol, price in prices.items()
        },
        "members": {name: {"credit_limit": credit_limit} for name in MEMBERS},
    }
    exchange = Exchange()
    check_accepted(exchange.apply(Configure(NOW, document, 1)))
    return exchange


class Orders:
    """Seeded limit orders around CENTRE. Each has strings of its own, as it would off the wire."""

    def __init__(self, exchange: Exchange) -> None:
        self.random = Random(1)
        self._setup = exchange.venue.setup
        self._symbols = list(self._setup.instruments)
        self._made = 0

    def away(self, ticks: int, quantity: int = 100, *, immediate: bool = False) -> Enter:
        """A buy this far below the centre, or a sell this far above it."""
        random = self.random
        side: Side = random.choice((BUY, SELL))
        self._made += 1
        text = _ORDER % (
            self._made,
            self._made % 100,
            random.choice(self._symbols),
            1 if side is BUY else 2,
            quantity,
            show_price(CENTRE - side * ticks * CENT),
            3 if immediate else 0,
        )
        message = from_flat(text.split(), b"")
        return Enter(NOW, read_order_request(message, random.choice(_SENDERS), self._setup))

    def resting(self, levels: int) -> Enter:
        return self.away(self.random.randint(1, levels))


def check_accepted(events: Iterable[Event]) -> None:
    """A refused command is cheaper, and would flatter the result."""
    for event in events:
        if isinstance(event, Refused):
            raise AssertionError(f"a command was refused: {event.reason}: {event.text}")


def timed(exchange: Exchange, commands: Iterable[Command]) -> tuple[float, list[Event]]:
    """CPU seconds for one turn's commands, and their events."""
    apply, events = exchange.apply, []
    began = process_time()
    for command in commands:
        events += apply(command)
    seconds = process_time() - began
    check_accepted(events)
    return seconds, events


def apart(job: Callable[..., T], *arguments: object) -> T:
    """In a new process, whose heap owes nothing to an earlier measure."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_as_served, job, *arguments).result()


def _as_served(job: Callable[..., T], *arguments: object) -> T:
    """With the garbage collector set as `emporion.server.serve` sets it."""
    gc.freeze()
    gc.set_threshold(20_000)
    return job(*arguments)
