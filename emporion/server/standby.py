"""Following a replicated journal, and taking it over when its primary has gone."""

import asyncio
from collections.abc import Callable
from typing import Final

import structlog

from emporion.store.jetstream.lease import Lease
from emporion.store.jetstream.replica import Replica
from emporion.store.jetstream.stream import Fenced

log = structlog.get_logger()

_POLL_SECONDS: Final = 0.05


async def follow(replica: Replica, caught_up: Callable[[], None]) -> None:
    while True:
        await replica.catch_up()
        caught_up()
        await asyncio.sleep(_POLL_SECONDS)


async def stand_by(replica: Replica, lease: Lease, waiting: Callable[[], None]) -> None:
    """Returns once this server holds the lease and the fence."""
    cluster = replica.cluster
    while True:
        await replica.catch_up()
        if not await cluster.ask(lease.try_to_take()):
            waiting()
            await asyncio.sleep(_POLL_SECONDS)
        elif await _fence(replica):
            log.info("took over", journal=str(cluster.url), batch=replica.batch)
            return


async def _fence(replica: Replica) -> bool:
    """Whatever the old primary got into the stream before the mark is applied, and none after."""
    await replica.catch_up()
    try:
        await replica.cluster.ask(replica.stream.take_over())
    except Fenced:
        return False
    return True
