"""Who is signed in. Passwords are checked and paced as they are for a FIX Logon."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from secrets import token_urlsafe
from time import monotonic
from typing import Final, TypeAlias

import structlog

from exchange.trading import access
from gateway.console.source import Source
from gateway.fix.guard import CheckQueue, Strikes
from gateway.fix.secrets import matches
from gateway.venue.address import is_among, source_of
from gateway.venue.sessions import Role, SessionSettings

log = structlog.get_logger()

Sessions: TypeAlias = Callable[[], Mapping[str, SessionSettings]]

_LIFE_SECONDS: Final = 12 * 3600
_MOST_EACH: Final = 32  # sign-ins of one operator; the oldest gives way
_QUEUE_SECONDS: Final = 60


@dataclass(frozen=True, slots=True, repr=False)
class SignIn:
    settings: SessionSettings  # those that its password was checked against
    cookie: str = field(default_factory=token_urlsafe)
    token: str = field(default_factory=token_urlsafe)
    ends: float = field(default_factory=lambda: monotonic() + _LIFE_SECONDS)


@dataclass(frozen=True, slots=True)
class Visitor:
    peer: str
    certified: frozenset[str]


class SignIns:
    def __init__(self, source: Source, sessions: Sessions) -> None:
        self._source = source
        self._sessions = sessions
        self._by_cookie: dict[str, SignIn] = {}
        self._strikes = Strikes()
        self._queue = CheckQueue()
        self._refused = 0

    async def begin(self, name: str, password: str, visitor: Visitor) -> SignIn | None:
        """Every failure takes the same path, so that its timing does not give away its cause."""
        sessions, offered = self._sessions(), password.encode()
        settings = sessions.get(name)
        if settings and not (_may_connect(settings, visitor) and self._stands(settings)):
            settings = None
        decoy = next((each for each in sessions.values() if each.password_hash), None)

        def work() -> bool:
            right = settings is not None and matches(settings, offered)
            if decoy and not (right or (settings and settings.password_hash)):
                matches(decoy, offered)
            return right

        source = (source_of(visitor.peer), visitor.certified)
        pause = self._strikes.add(key := (source, name[:64]))
        right = await asyncio.wait_for(self._queue.check(source, pause, work), _QUEUE_SECONDS)
        if not (right and settings and self._stands(settings)):
            self._refused += 1
            if self._refused <= 32 or self._refused.bit_count() == 1:  # or it could fill the log
                facts = {"session": name[:64], "peer": visitor.peer, "count": self._refused}
                log.warning("console sign-in refused", **facts)
            return None
        self._strikes.clear(key)
        own = [each for each in self._by_cookie.values() if each.settings.name == name]
        if len(own) >= _MOST_EACH:
            self.end(own[0])
        sign_in = SignIn(settings)
        self._by_cookie[sign_in.cookie] = sign_in
        log.info("console sign-in", session=name, peer=visitor.peer)
        return sign_in

    def find(self, cookie: str, visitor: Visitor) -> SignIn | None:
        sign_in = self._by_cookie.get(cookie)
        if sign_in is None or sign_in.ends < monotonic() or not self._stands(sign_in.settings):
            self._by_cookie.pop(cookie, None)
            return None
        return sign_in if _may_connect(self._sessions()[sign_in.settings.name], visitor) else None

    def end(self, sign_in: SignIn) -> None:
        self._by_cookie.pop(sign_in.cookie, None)

    def end_lapsed(self) -> None:
        """So that a cut-off ends an idle sign-in too, and `restore` does not bring it back."""
        for each in [e for e in self._by_cookie.values() if not self._stands(e.settings)]:
            self.end(each)

    def _stands(self, was: SessionSettings) -> bool:
        now = self._sessions().get(was.name)
        return (
            now is not None
            and now.role is Role.OPERATOR
            and (now is was or _secret(now) == _secret(was))
            and not access.is_cut_off(
                self._source.venue.floor, access.key(access.Scope.SESSION, was.name)
            )
        )


def _secret(settings: SessionSettings) -> tuple[str, str]:
    return settings.plain_password, settings.password_hash


def _may_connect(settings: SessionSettings, visitor: Visitor) -> bool:
    listed = settings.addresses is None or is_among(visitor.peer, settings.addresses)
    wanted = settings.certificate_name.lower()
    return listed and (not wanted or wanted in visitor.certified)
