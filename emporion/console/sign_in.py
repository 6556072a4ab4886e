"""Who is signed in. Passwords are checked and paced as they are for a FIX Logon."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from secrets import token_urlsafe
from time import monotonic
from typing import Final, TypeAlias

import structlog

from emporion.console.source import Source
from exchange.trading.orders import access
from gateway.session.authentication import QUEUE_SECONDS, Authenticator, Peer, obstacle
from gateway.session.settings import Role, SessionSettings

log = structlog.get_logger()

Sessions: TypeAlias = Callable[[], Mapping[str, SessionSettings]]

_LIFE_SECONDS: Final = 12 * 3600
_MOST_EACH: Final = 32  # sign-ins of one operator; the oldest gives way


@dataclass(frozen=True, slots=True, repr=False)
class SignIn:
    settings: SessionSettings  # those that its password was checked against
    cookie: str = field(default_factory=token_urlsafe)
    token: str = field(default_factory=token_urlsafe)
    ends: float = field(default_factory=lambda: monotonic() + _LIFE_SECONDS)


class SignIns:
    def __init__(self, source: Source, sessions: Sessions) -> None:
        self._source = source
        self._sessions = sessions
        self._by_cookie: dict[str, SignIn] = {}
        self._authenticator = Authenticator(lambda: sessions().values())
        self._refused = 0

    async def begin(self, name: str, password: str, peer: Peer) -> SignIn | None:
        settings = self._sessions().get(name)
        if settings and not self._is_valid(settings):
            settings = None
        verdict = self._authenticator.check(name, settings, password.encode(), peer)
        right = await asyncio.wait_for(verdict, QUEUE_SECONDS)
        barred = obstacle(self._sessions().get(name), peer)  # it may have changed meanwhile
        if barred or not (right and settings and self._is_valid(settings)):
            self._refused += 1
            if self._refused <= 32 or self._refused.bit_count() == 1:  # or it could fill the log
                facts = {"session": name[:64], "peer": peer.address, "count": self._refused}
                log.warning("console sign-in refused", **facts)
            return None
        own = [each for each in self._by_cookie.values() if each.settings.name == name]
        if len(own) >= _MOST_EACH:
            self.end(own[0])
        sign_in = SignIn(settings)
        self._by_cookie[sign_in.cookie] = sign_in
        log.info("console sign-in", session=name, peer=peer.address)
        return sign_in

    def find(self, cookie: str, peer: Peer) -> SignIn | None:
        sign_in = self._by_cookie.get(cookie)
        if sign_in is None or sign_in.ends < monotonic() or not self._is_valid(sign_in.settings):
            self._by_cookie.pop(cookie, None)
            return None
        return None if obstacle(self._sessions()[sign_in.settings.name], peer) else sign_in

    def end(self, sign_in: SignIn) -> None:
        self._by_cookie.pop(sign_in.cookie, None)

    def end_lapsed(self) -> None:
        """So that a cut-off ends an idle sign-in too, and `restore` does not bring it back."""
        for each in [e for e in self._by_cookie.values() if not self._is_valid(e.settings)]:
            self.end(each)

    def _is_valid(self, was: SessionSettings) -> bool:
        now = self._sessions().get(was.name)
        return (
            now is not None
            and now.role is Role.OPERATOR
            and (now is was or _secret(now) == _secret(was))
            and not access.is_cut_off(
                self._source.venue.matcher, access.key(access.Scope.SESSION, was.name)
            )
        )


def _secret(settings: SessionSettings) -> tuple[str, str]:
    return settings.plain_password, settings.password_hash
