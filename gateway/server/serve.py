"""Starting and stopping a venue."""

import asyncio
import gc
import signal
from collections.abc import Callable
from contextlib import AsyncExitStack, closing
from pathlib import Path
from typing import Final

import structlog
import uvloop

from exchange.core import Exchange
from gateway.fix.tls import TlsLayer
from gateway.server.committer import Committer
from gateway.server.console_site import ConsoleSite, cannot_listen
from gateway.server.engine import Engine
from gateway.server.pipeline import Pipeline
from gateway.store import folder, schema
from gateway.store.records import reading
from gateway.store.replay import recover
from gateway.store.sqlite import SqliteJournal
from gateway.venue.address import Address
from gateway.venue.file import VenueFile, most_exposed
from gateway.venue.tls import server_context

log = structlog.get_logger()

_LOGOUT_SECONDS: Final = 2


def serve(
    file: VenueFile,
    data: Path,
    listen: Address,
    ready: Callable[[Address], None],
    site: ConsoleSite | None = None,
) -> None:
    """Run until SIGINT or SIGTERM."""
    exposed = most_exposed(listen, site.address if site else None)
    file.check_access(exposed)
    for warning in file.warnings(exposed):
        log.warning("venue file", note=warning)
    gc.set_threshold(20_000)  # a turn or its replay makes thousands of objects, and frees them
    with folder.hold(data):
        exchange = _recover(data)
        with (
            closing(SqliteJournal(data, sync=file.server.sync)) as journal,
            closing(Committer(journal)) as committer,
        ):
            uvloop.run(
                _run(file, Engine(exchange, committer, journal.records), data, listen, ready, site)
            )
    log.info("stopped")


def _recover(data: Path) -> Exchange:
    """Through a read-only connection, so that a store that is refused stays as it was."""
    if not (data / schema.FILE_NAME).exists():
        return Exchange()
    with reading(data) as records:
        exchange, replayed = recover(records)
    log.info("recovered", data=str(data), batches_replayed=replayed)
    return exchange


async def _run(
    file: VenueFile,
    engine: Engine,
    data: Path,
    listen: Address,
    ready: Callable[[Address], None],
    site: ConsoleSite | None,
) -> None:
    loop = asyncio.get_running_loop()
    stop = asyncio.Event()
    for each in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(each, stop.set)
    tls = server_context(file)

    def connect() -> asyncio.Protocol:
        connection = pipeline.acceptor.connect()
        return TlsLayer(connection, tls) if tls else connection

    try:  # before the first commit, so that a start that cannot listen records nothing
        server = await loop.create_server(connect, listen.host, listen.port, start_serving=False)
    except OSError as error:
        raise cannot_listen(listen, error) from None
    async with AsyncExitStack() as stack:
        if site:
            listener = stack.enter_context(site.bind())
        exposed = most_exposed(listen, site.address if site else None)
        pipeline: Pipeline = Pipeline(file, engine, exposed)
        pipeline.failed.add_done_callback(lambda _: stop.set())
        if site:
            from gateway.server.console_desk import ConsoleDesk  # slow to import

            console = ConsoleDesk(pipeline, data).console
            await stack.enter_async_context(console.serving(listener, site.address.host, tls))
        await server.start_serving()
        gc.freeze()  # what is loaded by now lives to the end, so the collector need not visit it
        ready(Address(*server.sockets[0].getsockname()[:2]))
        if site:
            site.ready(site.url(listener, secure=bool(tls)))
        await stop.wait()
        server.close()
        await _log_everyone_out(pipeline)
        pipeline.finish()
    await pipeline.failed


async def _log_everyone_out(pipeline: Pipeline) -> None:
    acceptor, loop = pipeline.acceptor, asyncio.get_running_loop()
    pipeline.turn(lambda: acceptor.log_everyone_out("the venue is stopping"))
    deadline = loop.time() + _LOGOUT_SECONDS
    while acceptor.links and not pipeline.failed.done() and loop.time() < deadline:
        await asyncio.sleep(0.01)
