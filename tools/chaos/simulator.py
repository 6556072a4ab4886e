"""Days of trading through crashes, gaps and disconnects. One seed gives one run, exactly."""

import asyncio
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Final

from emporion.errors import Failure
from emporion.flow.private.plan import plan_venue
from emporion.reports.catalogue import run_report
from tools.chaos.crowd import SETTINGS, Crowd, Outcome
from tools.chaos.host import ADDRESS, Crash, Host
from tools.chaos.network import Network

_MISHAPS: Final = 0.005
_DAY_SECONDS: Final = 0.6  # of imagined time
_MOST_EXTRA_DAYS: Final = 30


def simulate(seed: int, days: int) -> Outcome:
    """It plays on past `days` to a business day by which every kind of crash has happened."""
    network = Network(Random(seed))
    with TemporaryDirectory() as data, asyncio.Runner(loop_factory=lambda: network) as runner:
        return runner.run(_play(network, Path(data), seed, days))


async def _play(network: Network, data: Path, seed: int, days: int) -> Outcome:
    file, _ = plan_venue(None, SETTINGS)
    host, crowd = Host(file, data, network), Crowd(file, [ADDRESS], seed)
    hosting = asyncio.create_task(host.run())
    trading = asyncio.create_task(_trade(host, crowd, network.random, days))
    hosting.add_done_callback(lambda _: trading.cancel())
    try:
        await trading
    finally:
        host.stop()
        await hosting
    with run_report("obligations", data) as result:
        rows = map(partial(zip, result.columns, strict=True), result.rows)
        return crowd.outcome(map(dict, rows), host.tally)


async def _trade(host: Host, crowd: Crowd, random: Random, days: int) -> None:
    for day in range(1, days + _MOST_EXTRA_DAYS):
        async with crowd.trading(_MISHAPS):
            await asyncio.sleep(_DAY_SECONDS / 2)
            await crowd.next_day()
            await asyncio.sleep(_DAY_SECONDS / 2)
        await crowd.catch_up()
        await _come_back_with_a_reset(host, crowd, random)
        host.tally["days"] = day
        if day >= days and crowd.market_is_open and all(host.tally[kind] for kind in Crash):
            break
    else:
        raise Failure(f"there were no {', no '.join(k for k in Crash if not host.tally[k])}")
    await crowd.finish()


async def _come_back_with_a_reset(host: Host, crowd: Crowd, random: Random) -> None:
    """One member logs out, misses trades and a crash, and must get them under new numbers."""
    host.calm = True  # a reset gives up whatever was on the wire, so nothing may be
    await crowd.catch_up()
    absent = random.choice(crowd.members)
    await absent.log_out()
    async with crowd.trading(without=absent):
        await asyncio.sleep(_DAY_SECONDS / 4)
        host.life.end()
    await absent.connect(reset=True)
    await crowd.catch_up()
    host.tally["resets"] += 1
    host.calm = False
