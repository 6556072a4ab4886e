"""Batches in the stream. Every publish names the sequence that it must follow, which is the fence.

A server that has been replaced holds an old sequence, so nothing that it publishes can land.
"""

import secrets
import zlib
from typing import Final

import msgspec
from nats.js import api, errors

from emporion.errors import Failure
from emporion.store import codec
from emporion.store.batch import Batch
from emporion.store.jetstream.cluster import Cluster
from emporion.store.schema import FORMAT
from gateway.stored import SessionNumbers, Traffic, UsedId

_PART: Final = "Emporion-Part"  # such as 2/3; 0/0 marks a takeover
_FORMAT: Final = "Emporion-Format"
_WRONG_LAST_SEQUENCE: Final = (10071, 10164)
_DUPLICATE_IN_PROCESS: Final = 10158
_TAKEOVER: Final = "0/0"


class Fenced(Failure):
    pass


class Trimmed(Exception):
    """The stream no longer goes back that far."""


class Sealed(msgspec.Struct):
    """A batch as it travels. A reader works out the tables and the snapshot for itself."""

    number: int
    commands: bytes
    events: bytes
    sessions: list[SessionNumbers]
    traffic: list[Traffic]
    cl_ord_ids: list[UsedId] = msgspec.field(name="client_ids")
    rows: bytes
    snapshot: bool


def encode_sealed(batch: Batch) -> bytes:
    rows = {table: list(changes.items()) for table, changes in batch.rows.items()}
    sealed = Sealed(
        batch.number,
        batch.commands.json(),
        batch.events.json(),
        batch.sessions,
        batch.traffic,
        batch.cl_ord_ids,
        codec.encode(rows),
        batch.snapshot is not None,
    )
    return msgspec.msgpack.encode(sealed)


def pack(sealed: bytes) -> bytes:
    return zlib.compress(sealed, 1)


class Stream:
    def __init__(self, cluster: Cluster, sequence: int) -> None:
        self.sequence = sequence  # the last that has been read or written
        self._cluster = cluster
        self._writer = secrets.token_hex(8)
        self._parts: list[bytes] = []

    async def append(self, packed: bytes) -> None:
        size = self._cluster.largest_message
        parts = [packed[at : at + size] for at in range(0, len(packed), size)]
        for number, part in enumerate(parts, 1):
            await self._publish(part, f"{number}/{len(parts)}")

    async def take_over(self) -> None:
        """Raises Fenced if something landed first, which must then be read."""
        await self._publish(b"", _TAKEOVER)

    async def read(self) -> Sealed | None:
        """The next whole batch, or None at the end. One whose writer died part-way is dropped."""
        while message := await self._message(self.sequence + 1):
            self.sequence += 1
            headers = message.headers or {}
            if int(headers.get(_FORMAT, 0)) > FORMAT:
                raise Failure(f"{self._cluster.url}: a newer release is writing this journal")
            if (part := headers.get(_PART, "")) == _TAKEOVER:
                self._parts = []
                continue
            self._parts.append(message.data or b"")
            if part == f"{len(self._parts)}/{len(self._parts)}":
                packed, self._parts = b"".join(self._parts), []
                return self._unpack(packed)
        if (await self._state()).first_seq > self.sequence + 1:
            raise Trimmed
        return None

    async def _state(self) -> api.StreamState:
        """A node that has just started may answer for a stream that has no leader yet."""
        cluster = self._cluster

        async def from_leader() -> api.StreamState:
            info = await cluster.js.stream_info(cluster.stream)
            if cluster.replicas > 1 and not (info.cluster and info.cluster.leader):
                raise TimeoutError("the stream has no leader")
            return info.state

        state = await cluster.persistently(from_leader, "waiting to read the journal")
        if state.last_seq < self.sequence:
            raise Failure(f"{cluster.url}: the stream has lost batches that this copy holds")
        return state

    def _unpack(self, packed: bytes) -> Sealed:
        try:
            return msgspec.msgpack.decode(zlib.decompress(packed), type=Sealed)
        except (zlib.error, msgspec.DecodeError) as error:
            url = self._cluster.url
            raise Failure(f"{url}: message {self.sequence} is damaged: {error}") from None

    async def _message(self, sequence: int) -> api.RawStreamMsg | None:
        """From the stream's leader, so never stale."""
        cluster = self._cluster
        try:
            return await cluster.persistently(
                lambda: cluster.js.get_msg(cluster.stream, sequence), "waiting to read the journal"
            )
        except errors.NotFoundError:
            return None

    async def _publish(self, data: bytes, part: str) -> None:
        """Publish exactly once. A try that timed out may have landed; its message id shows that."""
        cluster, wanted = self._cluster, self.sequence + 1
        message_id = f"{self._writer}-{wanted}"
        headers = {
            api.Header.MSG_ID.value: message_id,
            api.Header.EXPECTED_LAST_SEQUENCE.value: str(self.sequence),
            _PART: part,
            _FORMAT: str(FORMAT),
        }

        async def attempt() -> None:
            try:
                ack = await cluster.js.publish(cluster.subject, data, headers=dict(headers))
                if ack.seq == wanted:
                    return
            except errors.APIError as error:
                if error.err_code not in (*_WRONG_LAST_SEQUENCE, _DUPLICATE_IN_PROCESS):
                    raise
            if (there := await self._message(wanted)) is None:
                if (await self._state()).first_seq <= wanted:
                    raise TimeoutError("an earlier try is still on its way")
            elif (there.headers or {}).get(api.Header.MSG_ID.value) == message_id:
                return
            raise Fenced(f"{cluster.url}: another server has taken over this journal")

        await cluster.persistently(attempt, "acknowledging nothing until the journal is back")
        self.sequence = wanted
