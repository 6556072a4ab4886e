"""A real server process, killed again and again while members trade."""

import asyncio
from collections import Counter
from random import Random
from typing import Final

from gateway.harness.private import PrivateVenue
from tools.chaos.crowd import SETTINGS, Crowd, Outcome

_ROUNDS_A_DAY: Final = 10
_LONGEST_LIFE: Final = 0.15  # seconds, from when trading is seen to be under way


async def kill_rounds(rounds: int, seed: int) -> Outcome:
    random, tally = Random(seed), Counter[str]()
    with PrivateVenue(settings=SETTINGS | {"venue": {"sync": True}}) as venue:
        crowd = Crowd(venue.file, [venue.address], seed)
        async with crowd.trading():
            for number in range(1, rounds + 1):
                await _under_way(crowd)
                if number % _ROUNDS_A_DAY == 0 and number < rounds:
                    await crowd.next_day()
                await asyncio.sleep(random.uniform(0, _LONGEST_LIFE))
                venue.kill()
                tally["kills"] += 1
                await asyncio.to_thread(venue.start)
            await _under_way(crowd)
        await crowd.finish()
        return crowd.outcome(venue.report("obligations"), tally)


async def _under_way(crowd: Crowd) -> None:
    heard = [(each, len(each.transcript.received)) for each in crowd.traders]
    async with asyncio.timeout(120):
        while not all(each.logged_on and len(each.transcript.received) > n for each, n in heard):
            await asyncio.sleep(0.005)
