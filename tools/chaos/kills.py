"""A real server process, killed again and again while members trade."""

import asyncio
from collections import Counter
from random import Random
from typing import Final

from emporion.config.venue_file import load_venue
from emporion.reports.catalogue import run_report
from tools.chaos.crowd import SETTINGS, Crowd, Outcome
from tools.serve_process import ServeProcess, temporary_venue

_ROUNDS_A_DAY: Final = 10
_LONGEST_LIFE: Final = 0.15  # seconds, from when trading is seen to be under way
_PATIENCE_SECONDS: Final = 120


async def kill_rounds(rounds: int, seed: int) -> Outcome:
    random, tally = Random(seed), Counter[str]()
    with (
        temporary_venue(SETTINGS | {"venue": {"sync": True}}) as venue_file,
        ServeProcess(venue_file) as server,
    ):
        server.listen()
        crowd = Crowd(load_venue(venue_file), [server.address], seed)
        async with crowd.trading():
            for number in range(1, rounds + 1):
                await _under_way(crowd)
                if number % _ROUNDS_A_DAY == 0 and number < rounds:
                    await crowd.next_day()
                await asyncio.sleep(random.uniform(0, _LONGEST_LIFE))
                server.kill()
                tally["kills"] += 1
                await asyncio.to_thread(server.listen)
            await _under_way(crowd)
        await crowd.finish()
        with run_report("obligations", server.data) as report:
            rows = [dict(zip(report.columns, row, strict=True)) for row in report.rows]
        return crowd.outcome(rows, tally)


async def _under_way(crowd: Crowd) -> None:
    heard = [(each, len(each.transcript.received)) for each in crowd.traders]
    async with asyncio.timeout(_PATIENCE_SECONDS):
        while not all(each.logged_on and len(each.transcript.received) > n for each, n in heard):
            await asyncio.sleep(0.005)
