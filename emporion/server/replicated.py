"""Running a venue whose journal is on JetStream: as a follower, a standby, or the primary."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack, closing
from functools import cache
from typing import Any

import structlog
import uvloop

from emporion.config.tls import server_context
from emporion.engine.committer import Committer
from emporion.engine.engine import Engine
from emporion.errors import Failure
from emporion.server.serve import Launch, holding, run_venue, stop_on_signals
from emporion.server.standby import follow, stand_by
from emporion.store.jetstream.cluster import Cluster
from emporion.store.jetstream.journal import JetStreamJournal
from emporion.store.jetstream.lease import Lease
from emporion.store.jetstream.replica import Replica
from emporion.store.jetstream.url import JournalUrl

log = structlog.get_logger()


def serve_replicated(
    launch: Launch, url: JournalUrl, following: Callable[[], None], *, only_follow: bool
) -> None:
    """`following` is called once, when this server has caught up and is not the primary."""
    with (
        holding(launch),
        closing(Cluster(url)) as cluster,
        closing(Replica(cluster, launch.data, sync=launch.file.server.sync)) as replica,
    ):
        uvloop.run(
            (_as_follower if only_follow else _as_standby)(launch, replica, cache(following))
        )


async def _as_standby(launch: Launch, replica: Replica, following: Callable[[], None]) -> None:
    cluster, loop = replica.cluster, asyncio.get_running_loop()
    stop, lease, lost = stop_on_signals(cluster.give_up_soon), Lease(cluster), asyncio.Event()

    def lose() -> None:
        lost.set()
        stop.set()

    if not await _unless_stopped(stand_by(replica, lease, following), stop):
        return
    keeping = cluster.start(lease.keep(lambda: loop.call_soon_threadsafe(lose)))
    try:
        if replica.foreign:
            replica.adopt()
        with (
            closing(JetStreamJournal(replica)) as journal,
            closing(Committer(journal, may_wait=True)) as committer,
        ):
            await run_venue(launch, Engine(replica.exchange, committer, replica.records), stop)
        if lost.is_set():
            raise Failure(f"{cluster.url}: another server has taken over this journal")
    finally:
        keeping.cancel()
        cluster.call(lease.release())


async def _as_follower(launch: Launch, replica: Replica, following: Callable[[], None]) -> None:
    stop = stop_on_signals(replica.cluster.give_up_soon)
    async with AsyncExitStack() as stack:
        if (site := launch.site) is None:
            await _unless_stopped(follow(replica, following), stop)
            return
        from emporion.server.follower_source import FollowerSource  # slow to import

        listener, tls = stack.enter_context(site.bind()), server_context(launch.file)
        if not await _unless_stopped(replica.wait_for_venue(), stop):
            return
        source = FollowerSource(replica, launch.file, launch.exposed)
        await stack.enter_async_context(source.console.serving(listener, site.address.host, tls))
        following()
        site.ready(site.url(listener, secure=bool(tls)))
        stack.callback(asyncio.create_task(source.keep_fresh()).cancel)
        await _unless_stopped(follow(replica, following), stop)


async def _unless_stopped(work: Coroutine[Any, Any, None], stop: asyncio.Event) -> bool:
    """Whether it finished."""
    working, stopping = asyncio.create_task(work), asyncio.create_task(stop.wait())
    await asyncio.wait([working, stopping], return_when=asyncio.FIRST_COMPLETED)
    stopping.cancel()
    if working.cancel():
        return False
    working.result()
    return True
