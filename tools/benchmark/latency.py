"""How long an order waits for its acknowledgement: alone, and in a steady stream."""

import os
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Final

from emporion.flow.load.generator import level_flow
from tools.benchmark.measure import Row, Scale, note
from tools.benchmark.servers import QUOTED, RESTING, drive, emporion, flow, stock_acceptor

_TIMES_STOCK: Final = 1.5
_TIMES_MEDIAN: Final = 10
_LONGEST_MEDIAN: Final = 0.05  # beyond it the venue fell behind, and a queue flatters the ratio
_PAGE: Final = bytes(4096)


def disk_sync(folder: Path, count: int) -> float:
    """The median time to write and sync one page of a file that already has it, as a log does."""
    sync, times = getattr(os, "fdatasync", os.fsync), []
    with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
        for _ in range(count):
            file.write(_PAGE)
        sync(file.fileno())
        file.seek(0)
        for _ in range(count):
            began = perf_counter()
            file.write(_PAGE)
            sync(file.fileno())
            times.append(perf_counter() - began)
    return median(times)


def round_trip(scale: Scale) -> list[Row]:
    count, rounds = scale.of(2000, 300), []
    for _ in range(scale.of(5, 1)):
        with stock_acceptor() as login:
            stock = drive([login], flow(), count, window=1).percentile(50)
        with emporion() as venue:
            ours = drive(venue.logins, flow(), count, window=1).percentile(50)
            sync = disk_sync(venue.data, count // 4)
        rounds.append((ours / (_TIMES_STOCK * stock + sync), ours, stock, sync))
        note(_trips(ours, stock, sync))
    ratio, *times = map(median, zip(*rounds, strict=True))
    target = f"At most {_TIMES_STOCK} times the stock acceptor's, plus one disk sync"
    result = f"{ratio:.2f} times that allowance ({_trips(*times)})"
    return [Row("One order at a time, median round trip", target, result, ratio <= 1)]


def _trips(ours: float, stock: float, sync: float) -> str:
    return f"{1e6 * ours:,.0f} µs; stock {1e6 * stock:,.0f} µs, sync {1e6 * sync:,.0f} µs"


def tail(scale: Scale) -> list[Row]:
    """The book stays level, because one that only grows is seldom due for a snapshot."""
    rounds, resting = [], scale.of(RESTING, 500)
    for _ in range(scale.of(3, 1)):
        with emporion() as venue:
            orders = level_flow(QUOTED, resting)
            drive(venue.logins, orders, resting)
            half = drive(venue.logins, orders, scale.of(30_000, 3000)).rate / 2
            before = venue.snapshots
            load = drive(venue.logins, orders, scale.of(120_000, 10_000), rate=half)
            snapshots = venue.snapshots - before
        middle, slow = load.percentile(50), load.percentile(99)
        rounds.append((slow / middle, slow, middle, half, snapshots))
        note(_waits(slow, middle, half, snapshots))
    ratio, *figures = map(median, zip(*rounds, strict=True))
    name = "At half the top rate, with snapshots being taken"
    target = f"p99 at most {_TIMES_MEDIAN} times the median"
    met = ratio <= _TIMES_MEDIAN and figures[1] <= _LONGEST_MEDIAN and figures[-1] > 0
    return [Row(name, target, f"{ratio:.1f} times ({_waits(*figures)})", met)]


def _waits(slow: float, middle: float, rate: float, snapshots: float) -> str:
    waits = f"{1e3 * slow:.1f} ms against {1e3 * middle:.1f} ms"
    return f"{waits}, at {rate:,.0f} a second, with {snapshots:g} snapshots"
