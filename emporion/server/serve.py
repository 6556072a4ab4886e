"""Starting and stopping a venue."""

import asyncio
import gc
import signal
from collections.abc import Callable, Iterator
from contextlib import AsyncExitStack, closing, contextmanager
from pathlib import Path
from typing import Final, NamedTuple

import structlog
import uvloop

from emporion.build import COMPILED
from emporion.config.tls import server_context
from emporion.config.venue_file import VenueFile, most_exposed
from emporion.engine.committer import Committer
from emporion.engine.engine import Engine
from emporion.server.console_site import ConsoleSite, cannot_listen
from emporion.server.pipeline import Pipeline
from emporion.store import folder
from emporion.store.replay import recover_folder
from emporion.store.sqlite import SqliteJournal
from exchange.core import Exchange
from gateway.session.address import Address
from gateway.session.tls import TlsLayer

log = structlog.get_logger()

_LOGOUT_SECONDS: Final = 2


class Launch(NamedTuple):
    file: VenueFile
    data: Path
    listen: Address
    ready: Callable[[Address], None]
    site: ConsoleSite | None = None

    @property
    def exposed(self) -> Address:
        return most_exposed(self.listen, self.site.address if self.site else None)


def serve(launch: Launch) -> None:
    """Run on SQLite alone, until SIGINT or SIGTERM."""

    async def run(engine: Engine) -> None:
        await run_venue(launch, engine, stop_on_signals())

    with holding(launch):
        exchange = _recover(launch.data)
        with (
            closing(SqliteJournal(launch.data, sync=launch.file.server.sync)) as journal,
            closing(Committer(journal)) as committer,
        ):
            uvloop.run(run(Engine(exchange, committer, journal.records)))


@contextmanager
def holding(launch: Launch) -> Iterator[None]:
    """Check that it may start, and keep other servers out of its data folder."""
    launch.file.check_access(launch.exposed)
    for warning in launch.file.warnings(launch.exposed):
        log.warning("venue file", note=warning)
    log.info("starting", compiled=COMPILED)
    gc.set_threshold(20_000)  # a turn or its replay makes thousands of objects, and frees them
    with folder.hold(launch.data):
        yield
    log.info("stopped")


def stop_on_signals(at_once: Callable[[], None] = lambda: None) -> asyncio.Event:
    """`at_once` runs even while the loop is waiting for a commit."""
    loop, stop = asyncio.get_running_loop(), asyncio.Event()

    def handle(*_: object) -> None:
        at_once()
        if not loop.is_closed():
            loop.call_soon_threadsafe(stop.set)

    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, handle)
    return stop


def _recover(data: Path) -> Exchange:
    found = recover_folder(data)
    if found.place and found.place.batch == found.batch:
        log.warning("this copy of a JetStream journal now goes its own way, and cannot rejoin")
    if found.replayed is not None:
        log.info("recovered", data=str(data), batches_replayed=found.replayed)
    return found.exchange


async def run_venue(launch: Launch, engine: Engine, stop: asyncio.Event) -> None:
    file, data, listen, ready, site = launch
    loop = asyncio.get_running_loop()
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
        pipeline: Pipeline = Pipeline(file, engine, launch.exposed)
        pipeline.failed.add_done_callback(lambda _: stop.set())
        if site:
            from emporion.server.live_source import LiveSource  # slow to import

            console = LiveSource(pipeline, data).console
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
    while acceptor.session_connections and not pipeline.failed.done() and loop.time() < deadline:
        await asyncio.sleep(0.01)
