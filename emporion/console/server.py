"""The console's web server. It shares the venue's event loop, and never waits in a turn."""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Final

from aiohttp import web

from emporion.console.api import Api, Runner
from emporion.console.guards import add_headers, guard
from emporion.console.metrics import Metrics
from emporion.console.sign_in import Sessions, SignIns
from emporion.console.source import Source
from emporion.console.streams import Streams

_STATIC: Final = Path(__file__).parent / "static"
_BODY_BYTES: Final = 2**16
_MOST_CONNECTIONS: Final = 128  # members need the process's files more
_IDLE_SECONDS: Final = 30
_HANDSHAKE_SECONDS: Final = 10


class Console:
    """Its owner calls `sealed` and `committed` in turn, at least several times a second."""

    def __init__(
        self, name: str, source: Source, sessions: Sessions, run: Runner | None = None
    ) -> None:
        """With no way to `run` a command, it is read-only."""
        self.metrics = Metrics(source)
        self._streams = Streams(source)
        self._sign_ins = SignIns(source, sessions)
        self._api = Api(name, source, self._streams, self._sign_ins, run)

    def sealed(self) -> None:
        """The source now holds exactly what the next commit will hold."""
        self._sign_ins.end_lapsed()
        self._streams.sealed()

    def committed(self) -> None:
        """What was last sealed is now durable."""
        self._streams.committed()

    @asynccontextmanager
    async def serving(
        self, listener: socket.socket, host: str, tls: ssl.SSLContext | None
    ) -> AsyncIterator[None]:
        app = web.Application(middlewares=[guard(host)], client_max_size=_BODY_BYTES)
        app.on_response_prepare.append(add_headers)
        app.add_routes(self._api.routes)
        app.router.add_get("/", _page)
        app.router.add_static("/static", _STATIC)
        app.router.add_get("/healthz", _health)
        app.router.add_get("/metrics", self._metrics)
        runner = web.AppRunner(
            app,
            access_log=None,
            handler_cancellation=True,
            keepalive_timeout=_IDLE_SECONDS,
            shutdown_timeout=0.1,  # a stream never ends of itself
        )
        await runner.setup()

        def connect() -> asyncio.BaseProtocol:
            assert runner.server is not None
            full = len(runner.server.connections) >= _MOST_CONNECTIONS
            return _TurnedAway() if full else runner.server()

        server = await asyncio.get_running_loop().create_server(
            connect,
            sock=listener,
            ssl=tls,
            ssl_handshake_timeout=_HANDSHAKE_SECONDS if tls else None,
        )
        try:
            yield
        finally:
            server.close()
            await runner.cleanup()
            self._api.readers.close()

    async def _metrics(self, _: web.Request) -> web.Response:
        kind = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
        return web.Response(body=self.metrics.text(), headers=kind)


class _TurnedAway(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()


async def _page(_: web.Request) -> web.FileResponse:
    return web.FileResponse(_STATIC / "index.html")


async def _health(_: web.Request) -> web.Response:
    """An answer shows that the trading thread is running. A venue that fails stops serving."""
    return web.Response(text="ok\n")
