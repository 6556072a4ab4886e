"""Proving who a client is: by address, certificate and password. FIX and the console share it."""

import asyncio
from collections.abc import Callable, Iterable
from typing import Any, Final, NamedTuple

from gateway.session.address import is_among, source_of
from gateway.session.pacing import CheckQueue, Strikes
from gateway.session.passwords import matches
from gateway.session.settings import SessionSettings

QUEUE_SECONDS: Final = 60  # how long a client may wait for its password to be checked


class Peer(NamedTuple):
    address: str
    certified: frozenset[str]  # the names in its verified certificate, in lower case


def names_in(certificate: dict[str, Any]) -> frozenset[str]:
    """The common and DNS names of a verified certificate, in lower case."""
    subject = [pair for part in certificate.get("subject", ()) for pair in part]
    pairs = [*subject, *certificate.get("subjectAltName", ())]
    return frozenset(name.lower() for kind, name in pairs if kind in ("commonName", "DNS"))


def obstacle(settings: SessionSettings | None, peer: Peer) -> str:
    """Why no password would let this peer in, or nothing. The peer is never told."""
    if settings is None:
        return "there is no such session"
    if settings.addresses is not None and not is_among(peer.address, settings.addresses):
        return "the address is not on the session's list"
    if settings.certificate_name and settings.certificate_name.lower() not in peer.certified:
        return f"it showed no certificate for {settings.certificate_name}"
    return ""


class Authenticator:
    def __init__(self, sessions: Callable[[], Iterable[SessionSettings]]) -> None:
        self._sessions = sessions
        self._strikes = Strikes()
        self._queue = CheckQueue()

    def check(
        self, name: str, settings: SessionSettings | None, offered: bytes, peer: Peer
    ) -> asyncio.Future[bool]:
        """Whether the peer may act as the session `name`, whose settings are None if it has none.

        Every failure takes the same path, so that its timing does not give away its cause.
        """
        if obstacle(settings, peer):
            settings = None
        source = (source_of(peer.address), peer.certified)
        key = (source, name[:64])
        pause = self._strikes.add(key)
        hashed = settings if settings and settings.password_hash else None
        right = settings is not None and not hashed and matches(settings, offered)
        slow = None if right else hashed or self._decoy()
        if not (pause or slow):
            if right:
                self._strikes.clear(key)
            verdict: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
            verdict.set_result(right)
            return verdict

        def compare() -> bool:
            return right or (slow is not None and matches(slow, offered) and slow is hashed)

        async def in_turn() -> bool:
            if passed := await self._queue.check(source, pause, compare):
                self._strikes.clear(key)
            return passed

        return asyncio.create_task(in_turn())

    def _decoy(self) -> SessionSettings | None:
        """A hash to spend time on, if the venue has one."""
        return next((each for each in self._sessions() if each.password_hash), None)
