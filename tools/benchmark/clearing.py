"""Clears and settles one day's trades at two sizes, and compares the cost per trade."""

import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from datetime import time as clock
from multiprocessing import get_context
from random import Random
from typing import Final, NamedTuple

from emporion.config.presets import with_preset
from emporion.offline.standalone import Standalone
from exchange.base.units import CENT
from exchange.model.dropcopy import Party, TradeRecord
from exchange.refdata.setup import Setup, read_setup
from tools.benchmark.measure import Row, Scale, note

MOST_GROWTH: Final = 1.5
MOST_BYTES: Final = 2 * 10**9

_DAY: Final = date(2027, 3, 4)
_SYMBOLS: Final = [f"S{n}" for n in range(100)]
_MEMBERS: Final = [f"M{n}" for n in range(50)]
_INVESTORS: Final = [(f"I{n}", _MEMBERS[n % len(_MEMBERS)]) for n in range(1000)]
_FILLS: Final = 3  # of a resting order, on average; each incoming order trades once
_BATCH: Final = 1000


class Cost(NamedTuple):
    clearing: float  # CPU seconds
    settling: float
    positions: int
    peak_bytes: int


def _setup() -> Setup:
    holdings = dict.fromkeys(_SYMBOLS, 10**7)
    funds = {"credit_limit": "unlimited", "cash": 10**11, "collateral": 10**10}
    return read_setup(
        {
            "clearing": {"assume_delivery": False},
            "markets": {"EQ": with_preset({}, "markets.EQ")},
            "instruments": {s: {"market": "EQ", "reference_price": "10.00"} for s in _SYMBOLS},
            "members": dict.fromkeys(_MEMBERS, funds),
            "investors": {i: {"operator": m, "holdings": holdings} for i, m in _INVESTORS},
        }
    )


def _trades(count: int, opens: int) -> Iterator[TradeRecord]:
    random, resting = Random(1), {}

    def order(number: int) -> Party:
        investor, member = random.choice(_INVESTORS)
        return Party(member, member, investor, number, f"c{number}")

    for number in range(1, count + 1):
        symbol, buying = random.choice(_SYMBOLS), random.random() < 0.5
        if (symbol, buying) not in resting or random.random() < 1 / _FILLS:
            resting[symbol, buying] = order(2 * number)
        sides = (order(2 * number + 1), resting[symbol, buying])
        buyer, seller = sides if buying else sides[::-1]
        cents, quantity = random.randint(950, 1050), random.randint(1, 1000)
        terms = (symbol, "EUR", cents * CENT, quantity, cents * quantity)
        yield TradeRecord(number, opens + number, _DAY, *terms, buyer, seller)


def measure(count: int) -> Cost:
    setup = _setup()
    alone = Standalone(setup, _DAY, settling=True)
    state = alone.house.state

    def hand_over() -> None:
        """Where a venue would give the changes to its store."""
        state.forget_changes()
        alone.events.clear()

    began = time.process_time()
    for trade in _trades(count, setup.calendar.at(_DAY, clock(10, 30))):
        alone.book(trade)
        if not trade.id % _BATCH:
            hand_over()
    positions, cleared = len(state.positions.by_id), time.process_time()
    alone.finish(setup.instruments[_SYMBOLS[0]].settles(_DAY))
    hand_over()
    settled = time.process_time()
    if state.positions.by_id or state.settlement.batches or state.defaults.members:
        raise AssertionError("not everything has settled")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(cleared - began, settled - cleared, positions, peak * unit)


def clearing(scale: Scale) -> list[Row]:
    each, sizes = [], (scale.of(100_000, 1000), scale.of(1_000_000, 10_000))
    for count in sizes:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            cost = process.submit(measure, count).result()
        each.append((cost.clearing + cost.settling) / count)
        note(
            f"{count:,} trades in {cost.positions:,} positions:"
            f" {1e6 * cost.clearing / count:.0f} µs each to clear and"
            f" {1e6 * cost.settling / count:.0f} to settle; peak {cost.peak_bytes / 1e6:,.0f} MB"
        )
    growth = each[1] / each[0]
    return [
        Row(
            f"Clearing {sizes[1]:,} trades against {sizes[0]:,}",
            f"At most {MOST_GROWTH} times the time per trade, in under {MOST_BYTES / 1e9:g} GB",
            f"{growth:.2f} times, in {cost.peak_bytes / 1e9:.2f} GB",
            growth <= MOST_GROWTH and cost.peak_bytes < MOST_BYTES,
        )
    ]
