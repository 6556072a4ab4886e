"""`Exchange.apply` alone on real order flow, beside two order books from PyPI.

The flow is the first 20,000 rows of LOBSTER's sample for Apple on 21 June 2012. It is not part
of the project; EMPORION_LOBSTER names the file.
"""

import os
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from time import process_time
from typing import Final

from emporion.flow.replay.reading import read_flow
from exchange.base.units import UNIT
from exchange.model.orders import OrderRequest
from gateway.codec import tags
from gateway.codec.codes import MsgType
from gateway.codec.message import from_flat
from gateway.messages.orders_in import read_order_request
from gateway.session.settings import SessionSettings
from tools.benchmark import core_players
from tools.benchmark.core_players import Fill, Player, Step
from tools.benchmark.core_venue import MEMBERS, apart, open_exchange
from tools.benchmark.measure import Row, Scale, note

_SAMPLE: Final = Path(__file__).parents[3] / "shared/data/lobster-aapl-2012-06-21.csv"
FLOW: Final = Path(os.environ.get("EMPORION_LOBSTER", _SAMPLE))

_KNOWN: Final = (1181, 90_512, 5_307_048_614)  # trades, shares and cents, from a separate book
_RIVALS: Final[dict[str, Player]] = {
    "liquibook": core_players.liquibook,
    "order-matching": core_players.order_matching,
}
_SLOW_SECONDS: Final = 1  # a rival that takes longer is timed once
_TARGET: Final = "faster, with equal trades"


def read_steps(path: Path) -> list[Step]:
    flow, setup = read_flow(path, "AAPL"), open_exchange({"AAPL": 585 * UNIT}).venue.setup
    members = dict(zip(flow.senders, MEMBERS, strict=False))
    known: dict[str, tuple[int, OrderRequest]] = {}  # by ClOrdID
    steps, entered = [], 0
    for each in flow.instructions:
        message = from_flat([part for pair in each.fields for part in pair], b"")
        if each.kind == MsgType.NEW_ORDER:
            entered += 1
        number, before = known.get(message.get(tags.ORIG_CL_ORD_ID, ""), (entered, None))
        after = None
        if each.kind != MsgType.CANCEL:
            sender = SessionSettings(name=members[each.sender], member=members[each.sender])
            after = read_order_request(message, sender, setup, before)
            known[after.cl_ord_id] = number, after
        steps.append(Step(number, before, after))
    return steps


def _totals(fills: list[Fill]) -> tuple[int, int, int]:
    return len(fills), sum(size for size, _ in fills), sum(size * cents for size, cents in fills)


def _play(player: Player, steps: list[Step]) -> tuple[float, list[Fill]]:
    play = player(steps)
    began = process_time()
    fills = play()
    return process_time() - began, fills


def _beside(name: str, steps: list[Step], rounds: int) -> tuple[str, bool]:
    ours, theirs = list[float](), list[float]()
    for _ in range(rounds):
        seconds, our_fills = _play(core_players.emporion, steps)
        ours.append(seconds)
        if not theirs or theirs[0] < _SLOW_SECONDS:
            seconds, their_fills = _play(_RIVALS[name], steps)
            theirs.append(seconds)
        note(f"Emporion {ours[-1]:.3f} s, {name} {theirs[-1]:.3f} s")
    ratio, equal = median(theirs) / median(ours), our_fills == their_fills
    rates = " against ".join(f"{len(steps) / median(each):,.0f}/s" for each in (ours, theirs))
    trades = f"the same {len(our_fills):,} trades"
    if not equal:
        trades = f"trades, shares and cents {_totals(our_fills)} against {_totals(their_fills)}"
    return f"{ratio:.2f} times its rate ({rates}); {trades}", equal and ratio > 1


def core(scale: Scale) -> list[Row]:
    if not FLOW.exists():
        note("skipped: set EMPORION_LOBSTER to the LOBSTER sample's path")
        return []
    steps, rows = read_steps(FLOW), []
    if (totals := _totals(core_players.emporion(steps)())) != _KNOWN:
        raise AssertionError(f"{FLOW} made {totals} trades, shares and cents, not {_KNOWN}")
    for name in _RIVALS:
        if find_spec(name.replace("-", "_")) is None:
            note(f"skipped {name}: install the `bench` extra")
            continue
        result, met = apart(_beside, name, steps[: scale.of(len(steps), 1000)], scale.of(9, 1))
        rows.append(Row(f"The core on real flow, beside {name}", _TARGET, result, met))
    return rows
