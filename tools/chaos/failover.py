"""A primary, a standby and three NATS nodes, failed in turn while members trade."""

import asyncio
import signal
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from itertools import zip_longest
from pathlib import Path
from random import Random
from time import monotonic
from typing import Final

from emporion.config.venue_file import load_venue
from emporion.errors import Failure
from emporion.reports.catalogue import run_report
from emporion.store.jetstream.lease import LEASE_SECONDS
from emporion.store.records import reading
from emporion.store.verify import verify
from tools.chaos.crowd import SETTINGS, Crowd, Outcome
from tools.nats_nodes import Nodes
from tools.serve_process import ServeProcess, temporary_venue

_NAME: Final = "CHAOS"
_ROUNDS_A_DAY: Final = 5
_LONGEST_CALM: Final = 0.3
_PATIENCE_SECONDS: Final = 120


class _Site:
    """Each fault returns what happened, in words."""

    def __init__(self, nodes: Nodes, venue_file: Path, seed: int) -> None:
        self.nodes = nodes
        self.servers = [ServeProcess(venue_file, name, journal=nodes.url(_NAME)) for name in "ab"]
        self.primary, self.standby = self.servers
        self.crowd = Crowd(load_venue(venue_file), [each.address for each in self.servers], seed)
        self.tally = Counter[str]()
        self.takeovers: list[float] = []

    async def start(self) -> None:
        self.primary.start()
        await self.primary.says("listening on")
        await self._start_standby()

    async def kill_primary(self) -> str:
        seconds = await self._take_over(signal.SIGKILL)
        await self.standby.ended()
        await self._start_standby()
        self.tally["primaries killed"] += 1
        return f"killed the primary; takeover in {seconds:.2f} s"

    async def pause_primary(self) -> str:
        seconds = await self._take_over(signal.SIGSTOP)
        paused = self.standby
        paused.process.send_signal(signal.SIGCONT)
        if (status := await paused.ended()) != 1 or "has taken over" not in paused.log[-500:]:
            raise Failure(f"the paused primary ended with status {status}:\n{paused.log[-2000:]}")
        # A reply leaves only after the local commit, so this covers all that it acknowledged.
        await asyncio.to_thread(_check_prefix, paused.data, self.primary.data)
        await self._start_standby()
        self.tally["primaries paused"] += 1
        return f"paused the primary; takeover in {seconds:.2f} s"

    async def kill_node(self) -> str:
        """The stream's leader and the lease's, by turns."""
        of_lease = self.tally["NATS nodes killed"] % 2 == 1
        node = await asyncio.to_thread(self.nodes.leader, _NAME, of_lease=of_lease)
        began = monotonic()
        self.nodes.kill(node)
        await asyncio.sleep(_LONGEST_CALM)  # for replies that were on their way
        await self.under_way()
        seconds = monotonic() - began
        await asyncio.to_thread(self.nodes.leader, _NAME, of_lease=True, whole=False)
        await asyncio.sleep(LEASE_SECONDS)  # long enough for a standby to be tempted
        self.nodes.start(node)
        if "listening on" in self.standby.output:
            self.tally["needless takeovers"] += 1
            self.primary, self.standby = self.standby, self.primary
            await self.standby.ended()
            await self._start_standby()
        self.tally["NATS nodes killed"] += 1
        led = "lease" if of_lease else "stream"
        return f"killed the node that led the {led}; trading again in {seconds:.2f} s"

    async def under_way(self) -> None:
        heard = [(each, len(each.transcript.received)) for each in self.crowd.traders]
        deadline = monotonic() + _PATIENCE_SECONDS
        while not all(each.logged_on and len(each.transcript.received) > n for each, n in heard):
            if monotonic() > deadline or all(s.process.poll() is not None for s in self.servers):
                raise Failure(f"trading has stopped:\n{self.primary.log[-2000:]}")
            await asyncio.sleep(0.005)

    async def stop(self) -> None:
        """The standby takes over from a clean stop too, and so has every batch."""
        first = await self.primary.stop()
        await self.standby.says("listening on")
        if (first, await self.standby.stop()) != (0, 0):
            raise Failure(f"a server did not stop cleanly:\n{self.primary.log[-2000:]}")
        for each in self.servers:
            if "Traceback" in each.log:
                raise Failure(each.log[each.log.index("Traceback") :][:4000])
            verify(each.data)
        _check_prefix(self.primary.data, self.standby.data)

    async def _take_over(self, sent: signal.Signals) -> float:
        began = monotonic()
        self.primary.process.send_signal(sent)
        self.primary, self.standby = self.standby, self.primary
        await self.primary.says("listening on")
        self.takeovers.append(monotonic() - began)
        return self.takeovers[-1]

    async def _start_standby(self) -> None:
        self.standby.start()
        await self.standby.says("following")


async def failover_rounds(rounds: int, seed: int, tell: Callable[[str], object]) -> Outcome:
    random = Random(seed)
    with ExitStack() as stack:
        venue_file = stack.enter_context(temporary_venue(SETTINGS))
        site = _Site(stack.enter_context(Nodes()), venue_file, seed)
        for server in site.servers:
            stack.enter_context(server)
        await site.start()
        crowd, faults = site.crowd, (site.kill_primary, site.pause_primary, site.kill_node)
        async with crowd.trading():
            for number in range(1, rounds + 1):
                await site.under_way()
                if number % _ROUNDS_A_DAY == 0 and number < rounds:
                    await crowd.next_day()
                await asyncio.sleep(random.uniform(0, _LONGEST_CALM))
                tell(f"round {number}: {await faults[(number - 1) % len(faults)]()}")
            await site.under_way()
        await crowd.finish()
        await site.stop()
        tell(f"longest takeover: {max(site.takeovers):.2f} s")
        with run_report("obligations", site.standby.data) as report:
            rows = [dict(zip(report.columns, row, strict=True)) for row in report.rows]
        return crowd.outcome(rows, site.tally)


def _check_prefix(earlier: Path, later: Path) -> None:
    """Every batch and FIX message of one store is in the other, in the same place."""
    with reading(earlier) as first, reading(later) as second:
        for table in ("journal", "traffic"):
            query = f"SELECT * FROM {table} ORDER BY rowid"
            rows = zip_longest(first.database.execute(query), second.database.execute(query))
            for number, (ours, theirs) in enumerate(rows, 1):
                if ours is not None and ours != theirs:
                    raise Failure(f"the two stores differ at row {number} of the {table} table")
