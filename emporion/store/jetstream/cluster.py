"""The connection to NATS. It runs on a thread of its own, so the lease outlives a busy turn."""

import asyncio
import secrets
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
from nats.js.kv import KeyValue
from nats.js.object_store import ObjectStore

from emporion.errors import Failure
from emporion.store.jetstream.connection import connect, in_words
from emporion.store.jetstream.url import JournalUrl

log = structlog.get_logger()

T = TypeVar("T")

REQUEST_SECONDS: Final = 1.0
_START_SECONDS: Final = 20
_STOP_SECONDS: Final = 3
_RETRY_SECONDS: Final = 0.1
_COMPLAIN_SECONDS: Final = 5
_UNAVAILABLE: Final = 503
_TOO_FEW_PEERS: Final = 10005


def is_outage(error: BaseException) -> bool:
    """No leader, no quorum or no connection: it may pass, and the request may have landed."""
    if isinstance(error, errors.APIError):
        unanswered = isinstance(error, errors.ServiceUnavailableError)
        return unanswered or error.code == _UNAVAILABLE or error.err_code == _TOO_FEW_PEERS
    return isinstance(error, nats.errors.Error | TimeoutError | OSError)


class Cluster:
    def __init__(self, url: JournalUrl, *, one_off: bool = False) -> None:
        """A one-off command creates no journal, and does not wait long for one."""
        self.url = url
        self._one_off = one_off
        self.stream = f"EMPORION_{url.name}"
        self.subject = f"emporion.{url.name}.journal"
        self._give_up_at = monotonic() + (_STOP_SECONDS if one_off else _START_SECONDS)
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
                if self._client.is_closed:  # it will not connect again
                    closed = f"the server closed the connection ({self._client.last_error})"
                    raise Failure(f"{self.url}: {closed}") from None
                cause = f"JetStream is out of reach or has no quorum ({in_words(error)})"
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
            raise Failure(f"{self.url}: {in_words(error)}") from None

    async def _end(self) -> None:
        with suppress(Exception):
            await asyncio.wait_for(self._client.close(), REQUEST_SECONDS)
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    async def _open(self) -> None:
        await connect(self._client, self.url, patient=not self._one_off)
        self.js = self._client.jetstream(timeout=REQUEST_SECONDS)
        self.largest_message = min(self._client.max_payload, 2**20) // 2  # room for the headers
        greeting = self._client._server_info
        clustered = len(self._client.servers) > 1 or bool(greeting.get("cluster"))
        if not (clustered or greeting.get("jetstream")):
            raise Failure(f"{self.url}: JetStream is switched off; start nats-server with -js")
        self.replicas = int(self.url.options.get("replicas", 3 if clustered else 1))
        waiting = "waiting to open the journal"
        stream = await self.persistently(self._open_stream, waiting)
        self.identity = stream.config.description or ""
        kept = stream.config.num_replicas or 1
        if "replicas" in self.url.options and kept != self.replicas:
            raise Failure(f"{self.url}: this journal was made with replicas={kept}")
        self.replicas = kept
        self.leases = await self.persistently(self._open_leases, waiting)
        self.objects = await self.persistently(self._open_objects, waiting)

    async def _open_leases(self) -> KeyValue:
        with suppress(errors.NotFoundError):
            return await self.js.key_value(self.stream)
        return await self.js.create_key_value(bucket=self.stream, replicas=self.replicas)

    async def _open_objects(self) -> ObjectStore:
        with suppress(errors.NotFoundError):
            return await self.js.object_store(self.stream)
        config = api.ObjectStoreConfig(bucket=self.stream, replicas=self.replicas)
        return await self.js.create_object_store(self.stream, config)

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
        except errors.APIError as error:
            if is_outage(error):
                raise
            with suppress(errors.NotFoundError):  # another server may just have made it
                return await self.js.stream_info(self.stream)
            raise Failure(f"{self.url}: {error.description}") from None
