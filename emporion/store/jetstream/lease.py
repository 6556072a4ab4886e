"""Which server may try to write: a key that its holder keeps revising.

The lease only decides when a standby steps in. Safety comes from the stream's fence, so no clock
here needs to be right.
"""

import asyncio
import os
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Final

from nats.js import errors

from emporion.store.jetstream.cluster import REQUEST_SECONDS, Cluster, is_outage

LEASE_SECONDS: Final = 2.5
_RENEW_SECONDS: Final = 0.4
_KEY: Final = "primary"
_FREE: Final = b"none"


class Lease:
    def __init__(self, cluster: Cluster) -> None:
        self._leases = cluster.leases
        self._me = f"{socket.gethostname()} process {os.getpid()} {secrets.token_hex(4)}".encode()
        self._revision = -1
        self._unchanged_since = self._read_at = monotonic()

    async def holder(self) -> str:
        return (await self._read())[0].decode(errors="replace")

    async def try_to_take(self) -> bool:
        """Call it often. Only time in which the key could be read counts against its holder."""
        try:
            value, revision = await self._read()
            # A caller that was held up by an outage has not been watching.
            if revision != self._revision or monotonic() - self._read_at > REQUEST_SECONDS:
                self._revision, self._unchanged_since = revision, monotonic()
            self._read_at = monotonic()
            if value in (_FREE, self._me) or monotonic() - self._unchanged_since > LEASE_SECONDS:
                self._revision = await self._leases.update(_KEY, self._me, revision)
                return True
        except errors.KeyWrongLastSequenceError:
            pass
        except Exception as error:
            if not is_outage(error):
                raise
            self._unchanged_since = monotonic()
        return False

    async def keep(self, lost: Callable[[], object]) -> None:
        """Renew until cancelled, or until another server holds it."""
        due = monotonic()
        while True:
            await asyncio.sleep(due - monotonic())  # no pause after a try that timed out
            due = monotonic() + _RENEW_SECONDS
            with suppress(Exception):  # an outage: no standby can take it meanwhile either
                try:
                    self._revision = await self._leases.update(_KEY, self._me, self._revision)
                except errors.KeyWrongLastSequenceError:  # perhaps our own timed-out renewal
                    value, revision = await self._read()
                    if value != self._me:
                        lost()
                        return
                    self._revision = await self._leases.update(_KEY, self._me, revision)

    async def release(self) -> None:
        """So that a standby need not wait it out."""
        with suppress(Exception):
            value, revision = await self._read()
            if value == self._me:
                await self._leases.update(_KEY, _FREE, revision)

    async def _read(self) -> tuple[bytes, int]:
        try:
            entry = await self._leases.get(_KEY)
        except errors.KeyNotFoundError:
            return _FREE, 0
        return entry.value or _FREE, entry.revision or 0
