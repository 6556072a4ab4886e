"""The connection to NATS. It runs on a thread of its own, so the lease outlives a busy turn."""

import asyncio
import secrets
import ssl
import threading
from collections.abc import Awaitable, Callable, Coroutine, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any, Final, TypeVar

import nats.errors
import structlog
import uvloop
from nats.aio.client import Client
from nats.js import api, errors

from gateway.errors import BadInput, Failure
from gateway.store.jetstream.url import JournalUrl

log = structlog.get_logger()

T = TypeVar("T")

REQUEST_SECONDS: Final = 1.0
_START_SECONDS: Final = 20
_STOP_SECONDS: Final = 3
_RETRY_SECONDS: Final = 0.1
_COMPLAIN_SECONDS: Final = 5
_UNAVAILABLE: Final = 503


def is_outage(error: BaseException) -> bool:
    """No leader, no quorum or no connection: it may pass, and the request may have landed."""
    if isinstance(error, errors.APIError):
        return error.code == _UNAVAILABLE
    return isinstance(error, nats.errors.Error | TimeoutError | OSError)


class Cluster:
    def __init__(self, url: JournalUrl, *, one_off: bool = False) -> None:
        """A one-off command creates no journal, and does not wait long for one."""
        self.url = url
        self._one_off = one_off
        self.stream = f"EMPORION_{url.name}"
        self.subject = f"emporion.{url.name}.journal"
        self._give_up_at = monotonic() + (_STOP_SECONDS if one_off else _START_SECONDS)
        self._last_error: Exception | None = None
        self._loop = uvloop.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="nats", daemon=True)
        self._thread.start()
        self._client = Client()
        try:
            self.call(self._open())
        except BaseException:
            self.close()
            raise
        if not one_off:
            self._give_up_at = float("inf")

    def give_up_soon(self) -> None:
        """The server is stopping, so it should no longer wait out an outage."""
        self._give_up_at = min(self._give_up_at, monotonic() + _STOP_SECONDS)

    def start(self, work: Coroutine[Any, Any, T]) -> Future[T]:
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def call(self, work: Coroutine[Any, Any, T]) -> T:
        with self._explained():
            return self.start(work).result()

    async def ask(self, work: Coroutine[Any, Any, T]) -> T:
        """As `call`, from another event loop."""
        with self._explained():
            return await asyncio.wrap_future(self.start(work))

    async def info(self) -> api.StreamInfo:
        return await self.persistently(
            lambda: self.js.stream_info(self.stream), "waiting to read the journal"
        )

    async def persistently(self, request: Callable[[], Awaitable[T]], waiting: str) -> T:
        """Try again through an outage, saying what is held up."""
        complained = began = monotonic()
        while True:
            try:
                answer = await request()
            except Exception as error:
                if not is_outage(error):
                    raise
                cause = f"JetStream is out of reach or has no quorum ({error or 'timeout'})"
                if monotonic() > self._give_up_at:
                    raise Failure(f"{self.url}: {cause}") from None
                if complained == began or monotonic() - complained > _COMPLAIN_SECONDS:
                    log.warning(waiting, journal=str(self.url), cause=cause)
                    complained = monotonic()
                await asyncio.sleep(_RETRY_SECONDS)
            else:
                if complained != began:
                    log.info("JetStream is back", seconds=round(monotonic() - began, 1))
                return answer

    def close(self) -> None:
        with suppress(Exception):
            self.start(self._end()).result(2 * REQUEST_SECONDS)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except nats.errors.Error as error:
            raise Failure(f"{self.url}: {error}") from None

    async def _end(self) -> None:
        with suppress(Exception):
            await asyncio.wait_for(self._client.close(), REQUEST_SECONDS)
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    async def _open(self) -> None:
        await self._connect()
        self.js = self._client.jetstream(timeout=REQUEST_SECONDS)
        self.largest_message = min(self._client.max_payload, 2**20) // 2  # room for the headers
        clustered = len(self._client.servers) > 1 or bool(self._client._server_info.get("cluster"))
        self.replicas = int(self.url.options.get("replicas", 3 if clustered else 1))
        waiting = "waiting to open the journal"
        stream = await self.persistently(self._open_stream, waiting)
        self.identity = stream.config.description or ""
        self.replicas = stream.config.num_replicas or 1
        self.leases = await self.persistently(
            lambda: self.js.create_key_value(bucket=self.stream, replicas=self.replicas), waiting
        )
        config = api.ObjectStoreConfig(bucket=self.stream, replicas=self.replicas)
        self.objects = await self.persistently(
            lambda: self.js.create_object_store(self.stream, config), waiting
        )

    async def _open_stream(self) -> api.StreamInfo:
        """Its description is a random id, which tells it from an earlier stream of that name."""
        with suppress(errors.NotFoundError):
            return await self.js.stream_info(self.stream)
        if self._one_off:
            raise Failure(f"{self.url}: there is no such journal")
        try:
            return await self.js.add_stream(
                name=self.stream,
                subjects=[self.subject],
                description=f"Emporion journal {secrets.token_hex(8)}",
                num_replicas=self.replicas,
                storage=api.StorageType.FILE,
                discard=api.DiscardPolicy.NEW,
                deny_delete=True,
            )
        except errors.BadRequestError as error:
            with suppress(errors.NotFoundError):  # another server may just have made it
                return await self.js.stream_info(self.stream)
            raise Failure(f"{self.url}: {error.description}") from None

    async def _connect(self) -> None:
        url = self.url

        async def note(error: Exception) -> None:
            self._last_error = error

        connecting = self._client.connect(
            [f"nats://{server}" for server in url.servers],
            name="emporion",
            user=url.user or None,
            password=url.password or None,
            user_credentials=url.options.get("creds"),
            tls=_tls(url),
            error_cb=note,
            max_reconnect_attempts=-1,
            reconnect_time_wait=_RETRY_SECONDS,  # type: ignore[arg-type]
            connect_timeout=1,
            ping_interval=1,
            max_outstanding_pings=2,
        )
        try:
            await asyncio.wait_for(connecting, 5)
        except (TimeoutError, nats.errors.Error, OSError) as error:
            raise Failure(f"{url}: cannot connect: {self._last_error or error}") from None
        if url.tls and not self._client._server_info.get("tls_required"):
            raise Failure(f"{url}: TLS was asked for, and the server does not require it")


def _tls(url: JournalUrl) -> ssl.SSLContext | None:
    if not url.tls:
        return None
    try:
        context = ssl.create_default_context(cafile=url.options.get("ca"))
        if "cert" in url.options:
            context.load_cert_chain(url.options["cert"], url.options["key"])
    except OSError as error:
        raise BadInput(f"--journal: cannot load its TLS files: {error}") from None
    return context
