"""What a large book costs: the time for an order and for a cancel, and the memory for each."""

import os
import subprocess
from pathlib import Path
from statistics import median
from typing import Final, NamedTuple

from emporion.store.tables.clearing import take_clearing_changes
from exchange.model.commands import Cancel
from exchange.model.events import Accepted
from gateway.codec.effort import TURN
from tools.benchmark.core_venue import CENTRE, NOW, Orders, apart, open_exchange, timed
from tools.benchmark.measure import Row, Scale, note

_MOST_GROWTH: Final = 1.5
_MOST_BYTES: Final = 1000
_TRADING: Final = 0.2
_TURNS: Final = 25  # in a round


class _Shape(NamedTuple):
    orders: int
    instruments: int = 1
    levels: int = 500  # on each side of each book


class _SteadyBooks:
    """They stay the same size, as each turn's orders are followed by enough cancels."""

    def __init__(self, shape: _Shape) -> None:
        self._shape = shape
        self._exchange = open_exchange({f"S{n}": CENTRE for n in range(shape.instruments)})
        self._orders = Orders(self._exchange)
        self._live = self._exchange.venue.matcher.orders
        self._ids: list[int] = []  # of every live order, and of some that have traded

    def fill(self) -> None:
        while missing := min(self._shape.orders - len(self._live), TURN):
            timed(
                self._exchange, [self._orders.resting(self._shape.levels) for _ in range(missing)]
            )

    def turn(self) -> tuple[float, float]:
        """CPU seconds for one order, and for one cancel."""
        orders, levels = self._orders, self._shape.levels
        self._ids = self._ids or list(self._live)
        entries = [
            orders.away(-levels, immediate=True)
            if orders.random.random() < _TRADING
            else orders.resting(levels)
            for _ in range(TURN)
        ]
        entering, events = timed(self._exchange, entries)
        self._ids += (event.order.id for event in events if isinstance(event, Accepted))
        cancels = [self._any_cancel() for _ in range(len(self._live) - self._shape.orders)]
        cancelling, _ = timed(self._exchange, cancels)
        take_clearing_changes(self._exchange.venue.house.state)  # as a commit would
        return entering / len(entries), cancelling / len(cancels)

    def _any_cancel(self) -> Cancel:
        ids = self._ids
        while True:
            at = self._orders.random.randrange(len(ids))
            ids[at], ids[-1] = ids[-1], ids[at]
            if order := self._live.get(ids.pop()):  # the gateway, too, looks the order up first
                request = order.request
                return Cancel(NOW, order.id, request.session, request.member, f"cancel-{order.id}")


def _growth(small: _Shape, large: _Shape, rounds: int) -> tuple[float, float]:
    """Turn about, so that whatever else the machine is doing falls on both."""
    pair = _SteadyBooks(small), _SteadyBooks(large)
    for books in pair:
        books.fill()
    orders, cancels = [], []
    for _ in range(rounds):
        (order, cancel), (large_order, large_cancel) = (
            [1e6 * sum(each) / _TURNS for each in zip(*turns, strict=True)]
            for turns in ([books.turn() for _ in range(_TURNS)] for books in pair)
        )
        orders.append(large_order / order)
        cancels.append(large_cancel / cancel)
        note(
            f"an order {order:.1f} µs, then {large_order:.1f};"
            f" a cancel {cancel:.1f} µs, then {large_cancel:.1f}"
        )
    return median(orders), median(cancels)


def depth(scale: Scale) -> list[Row]:
    few, many, spread = scale.of(10_000, 1000), scale.of(1_000_000, 10_000), scale.of(100_000, 5000)
    listed = scale.of(1000, 100)
    pairs = {
        f"{many:,} resting orders against {few:,}": (_Shape(few), _Shape(many)),
        f"{listed:,} instruments against 10": (_Shape(spread, 10, 10), _Shape(spread, listed, 10)),
    }
    rows = []
    for name, shapes in pairs.items():
        order, cancel = apart(_growth, *shapes, scale.of(15, 1))
        result = f"{order:.2f} times per order, {cancel:.2f} per cancel"
        met = max(order, cancel) <= _MOST_GROWTH
        rows.append(Row(name, f"at most {_MOST_GROWTH} times", result, met))
    return rows


def _resident_bytes() -> int:
    if (pages := Path("/proc/self/statm")).exists():
        return int(pages.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 1024 * int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())]))


def _bytes_each(count: int) -> float:
    books = _SteadyBooks(_Shape(count))
    before = _resident_bytes()
    books.fill()
    return (_resident_bytes() - before) / count


def order_memory(scale: Scale) -> list[Row]:
    count = scale.of(200_000, 20_000)
    sizes = [apart(_bytes_each, count) for _ in range(scale.of(3, 1))]
    note(f"bytes for each of {count:,} orders: {', '.join(f'{size:.0f}' for size in sizes)}")
    size = median(sizes)
    name = "The core's memory per resting order"
    return [Row(name, "under 1 KB", f"{size:.0f} bytes", size < _MOST_BYTES)]
