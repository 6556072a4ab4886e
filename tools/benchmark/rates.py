"""Pipelined orders a second. Each round starts both servers afresh, turn about."""

import os
from pathlib import Path
from statistics import median
from typing import Final
from unittest.mock import patch

from emporion.flow.load.generator import Load
from tools.benchmark.measure import Row, Scale, note
from tools.benchmark.servers import drive, emporion, flow, stock_acceptor

_TIMES_STOCK: Final = 3
_TIMES_STOCK_UNCOMPILED: Final = 1.5
_SESSIONS: Final = 50
_SHARE_KEPT: Final = 0.8


def top_rate(scale: Scale, sessions: int = 1) -> Load:
    with emporion(sessions) as venue:
        return drive(venue.logins, flow(), scale.of(50_000, 5000))


def rate(scale: Scale) -> list[Row]:
    return [_against_stock(scale, "Pipelined orders a second", _TIMES_STOCK)]


def uncompiled(scale: Scale) -> list[Row]:
    with patch.dict(os.environ, PYTHONPATH=str(Path(__file__).parents[2])):  # the source itself
        return [_against_stock(scale, "The same, not compiled", _TIMES_STOCK_UNCOMPILED)]


def _against_stock(scale: Scale, name: str, times: float) -> Row:
    rounds = []
    for _ in range(scale.of(15, 1)):
        ours = top_rate(scale)
        with stock_acceptor() as login:
            stock = drive([login], flow(), ours.orders)
        rounds.append((ours.rate / stock.rate, ours.rate, stock.rate))
        note(
            f"stock {stock.rate:,.0f}/s, Emporion {ours.rate:,.0f}/s with {ours.fills // 2:,} "
            f"trades (generator {ours.busy:.0%} busy)"
        )
    ratio, our_rate, stock_rate = map(median, zip(*rounds, strict=True))
    result = f"{ratio:.2f} times ({our_rate:,.0f} against {stock_rate:,.0f})"
    return Row(name, f"{times} times the stock acceptor", result, ratio >= times)


def sessions(scale: Scale) -> list[Row]:
    shares = []
    for _ in range(scale.of(15, 1)):
        one, many = top_rate(scale), top_rate(scale, _SESSIONS)
        shares.append(many.rate / one.rate)
        note(f"one {one.rate:,.0f}/s, many {many.rate:,.0f}/s (generator {many.busy:.0%} busy)")
    share, target = median(shares), f"At least {_SHARE_KEPT:.0%} of the one-session rate"
    return [
        Row(f"The same over {_SESSIONS} sessions", target, f"{share:.0%}", share >= _SHARE_KEPT)
    ]
