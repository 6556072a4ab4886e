"""Connections that have not logged on yet."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import monotonic

import structlog

from gateway.codec import limits, tags
from gateway.codec.message import Garbled, Message, parse
from gateway.codec.wire import FrameTooLong
from gateway.session.authentication import QUEUE_SECONDS, Authenticator, Peer, obstacle
from gateway.session.connection import Connection
from gateway.session.logon import (
    NOT_RECOGNISED,
    LogonRefused,
    check_terms,
    claimed_session,
    explanation,
)
from gateway.session.passwords import offered_password
from gateway.session.session import Post, Session
from gateway.session.settings import SessionSettings
from gateway.session.tls import certified_names

log = structlog.get_logger()

_LOGGED_A_MINUTE = 32  # and then only at each power of two


@dataclass(slots=True)
class _Visitor:
    deadline: float
    logon: Message | None = None
    session: Session | None = None
    settings: SessionSettings | None = None  # those that its password was checked against
    obstacle: str = ""
    verdict: asyncio.Future[bool] | None = None


class LogonGate:
    def __init__(
        self, sessions: Mapping[str, Session], post: Post, wake: Callable[[Connection], None]
    ) -> None:
        self.visitors: dict[Connection, _Visitor] = {}
        self._sessions = sessions
        self._refusals = (0, 0)  # the minute, and how many it has had
        self._post = post
        self._wake = wake
        self._authenticator = Authenticator(lambda: (each.settings for each in sessions.values()))

    def identify(self, connection: Connection) -> tuple[Session, Message] | None:
        """The session and its Logon, once the sender has proved who it is."""
        visitor = self.visitors.get(connection)
        if visitor is None:
            visitor = self.visitors[connection] = _Visitor(monotonic() + limits.LOGON_SECONDS)
        try:
            return self._identify(connection, visitor)
        except LogonRefused as refusal:
            self.turn_away(connection, refusal)
        except (Garbled, FrameTooLong) as error:
            self.turn_away(connection, LogonRefused(f"INVALID: {error}"))
        return None

    def admit(self, connection: Connection) -> None:
        del self.visitors[connection]

    def turn_away(self, connection: Connection, refusal: LogonRefused) -> None:
        visitor, post = self.visitors.pop(connection), self._post
        if visitor.verdict is not None:
            visitor.verdict.cancel()
        claimed = visitor.logon.get(tags.SENDER_COMP_ID, "") if visitor.logon else ""
        self._log_refusal(claimed[:64], connection.peer, str(refusal))
        if visitor.logon is not None:
            session = self._sessions.get(claimed)  # the refusal may have come before its look-up
            connection.staged.append(
                explanation(visitor.logon, session, refusal.told, post.comp_id, post.sending_time)
            )
        connection.closing = True

    def _log_refusal(self, session: str, peer: str, reason: str) -> None:
        """A crowd of strangers must not fill the log."""
        if (minute := int(monotonic() // 60)) != self._refusals[0]:
            self._refusals = (minute, 0)
        self._refusals = (minute, count := self._refusals[1] + 1)
        if count <= _LOGGED_A_MINUTE or count & (count - 1) == 0:
            log.warning(
                "logon refused", session=session, peer=peer, reason=reason, this_minute=count
            )

    def turn_away_overdue(self) -> None:
        now = monotonic()
        for connection in [c for c, visitor in self.visitors.items() if visitor.deadline < now]:
            late = f"INVALID: no Logon within {limits.LOGON_SECONDS} seconds"
            if self.visitors[connection].logon is not None:
                late = "NOT_PERMITTED: too many logons are waiting; try again"
            self.turn_away(connection, LogonRefused(late))
            self._wake(connection)

    def _identify(
        self, connection: Connection, visitor: _Visitor
    ) -> tuple[Session, Message] | None:
        if visitor.logon is None or visitor.verdict is None:
            frame = connection.framer.next()
            if connection.framer.garbled:
                raise Garbled("the first bytes are not a FIX message")
            if frame is None:
                if connection.ended:
                    del self.visitors[connection]
                    connection.closing = True
                return None
            visitor.logon = parse(frame)
            visitor.session = claimed_session(visitor.logon, self._sessions, self._post.comp_id)
            visitor.settings = visitor.session.settings if visitor.session else None
            visitor.deadline = monotonic() + QUEUE_SECONDS
            visitor.verdict = self._check_password(connection, visitor, visitor.logon)
        if not visitor.verdict.done():
            if connection.ended:
                raise LogonRefused(NOT_RECOGNISED, "it hung up before its password was checked")
            return None
        if visitor.session is None or not visitor.verdict.result():
            raise LogonRefused(NOT_RECOGNISED, visitor.obstacle or "the password is wrong")
        if (
            visitor.session.name not in self._sessions
            or visitor.session.settings != visitor.settings
        ):
            raise LogonRefused(NOT_RECOGNISED, "the session changed during the logon")
        check_terms(visitor.logon, visitor.session)
        return visitor.session, visitor.logon

    def _check_password(
        self, connection: Connection, visitor: _Visitor, logon: Message
    ) -> asyncio.Future[bool]:
        peer = Peer(connection.peer, certified_names(connection))
        visitor.obstacle = obstacle(visitor.settings, peer)
        name, offered = logon.get(tags.SENDER_COMP_ID, ""), offered_password(logon)
        verdict = self._authenticator.check(name, visitor.settings, offered, peer)
        if not verdict.done():
            verdict.add_done_callback(lambda done: done.cancelled() or self._wake(connection))
        return verdict
