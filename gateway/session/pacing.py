"""Password checks, paced so that guessing is slow and nobody is locked out.

A pause comes before the check, since a guesser need not wait for a late refusal. An attempt counts
as a failure until it succeeds, so attempts made in parallel gain nothing.
"""

import asyncio
from collections import OrderedDict
from collections.abc import Callable, Hashable
from time import monotonic
from typing import Final

_FREE_ATTEMPTS: Final = 3
_FIRST_PAUSE: Final = 0.25  # seconds, doubling with each attempt
_LONGEST_PAUSE: Final = 2.0
_SPACING: Final = 0.02  # the least that a check in the queue takes
_FORGET_SECONDS: Final = 600
_REMEMBERED: Final = 10_000


class Strikes:
    def __init__(self) -> None:
        self._counts: OrderedDict[Hashable, tuple[int, float]] = OrderedDict()

    def __len__(self) -> int:
        return len(self._counts)

    def add(self, key: Hashable) -> float:
        """Count an attempt, and return the seconds that it must wait."""
        now = monotonic()
        count, last = self._counts.pop(key, (0, now))
        if now - last > _FORGET_SECONDS:
            count = 0
        self._counts[key] = (count + 1, now)
        if len(self._counts) > _REMEMBERED:
            self._counts.popitem(last=False)
        if count < _FREE_ATTEMPTS:
            return 0
        return min(_FIRST_PAUSE * (1 << min(count - _FREE_ATTEMPTS, 16)), _LONGEST_PAUSE)

    def clear(self, key: Hashable) -> None:
        self._counts.pop(key, None)


class CheckQueue:
    """One check at a time, off the trading thread. Sources take turns."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()  # it is fair: first come, first served
        self._lines: dict[Hashable, tuple[asyncio.Lock, set[object]]] = {}

    async def check(self, source: Hashable, pause: float, work: Callable[[], bool]) -> bool:
        """Cancelling it gives up its place."""
        await asyncio.sleep(pause)
        line, waiting = self._lines.setdefault(source, (asyncio.Lock(), set()))
        waiting.add(place := object())
        try:
            async with line:  # so only the head of each line competes for the turn
                await self._turn.acquire()
                running = asyncio.gather(asyncio.to_thread(work), asyncio.sleep(_SPACING))
                # A thread cannot be stopped, so the turn lasts even if the sender has gone.
                running.add_done_callback(lambda _: self._turn.release())
                return (await asyncio.shield(running))[0]
        finally:
            waiting.remove(place)
            if not waiting:
                del self._lines[source]
