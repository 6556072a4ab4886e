"""Connections that have not logged on yet."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import monotonic

import structlog

from gateway.fix import limits, tags
from gateway.fix.connection import Connection
from gateway.fix.logon import (
    NOT_RECOGNISED,
    LogonRefused,
    check_terms,
    claimed_session,
    explanation,
)
from gateway.fix.message import Garbled, Message, parse
from gateway.fix.secrets import matches, offered_password
from gateway.fix.session import Post, Session
from gateway.fix.wire import FrameTooLong
from gateway.venue.sessions import SessionSettings

log = structlog.get_logger()


@dataclass(slots=True)
class _Visitor:
    deadline: float
    logon: Message | None = None
    session: Session | None = None
    settings: SessionSettings | None = None  # those that its password was checked against
    verdict: asyncio.Future[bool] | None = None


class Door:
    def __init__(
        self, sessions: Mapping[str, Session], post: Post, wake: Callable[[Connection], None]
    ) -> None:
        self.visitors: dict[Connection, _Visitor] = {}
        self._sessions = sessions
        self._post = post
        self._wake = wake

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
        claimed = visitor.logon.get(tags.SENDER_COMP_ID, "") if visitor.logon else ""
        log.warning(
            "logon refused", session=claimed[:64], peer=connection.peer, reason=str(refusal)
        )
        if visitor.logon is not None:
            session = self._sessions.get(claimed)  # the refusal may have come before its look-up
            connection.staged.append(
                explanation(visitor.logon, session, refusal.told, post.comp_id, post.sending_time)
            )
        connection.closing = True

    def turn_away_overdue(self) -> None:
        now = monotonic()
        for connection in [c for c, visitor in self.visitors.items() if visitor.deadline < now]:
            late = LogonRefused(f"INVALID: no Logon within {limits.LOGON_SECONDS} seconds")
            self.turn_away(connection, late)
            self._wake(connection)

    def _identify(
        self, connection: Connection, visitor: _Visitor
    ) -> tuple[Session, Message] | None:
        if visitor.logon is None or visitor.session is None or visitor.verdict is None:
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
            visitor.settings = visitor.session.settings
            visitor.verdict = self._check_password(connection, visitor.session, visitor.logon)
        if not visitor.verdict.done():
            return None
        if not visitor.verdict.result():
            raise LogonRefused(NOT_RECOGNISED, "the password is wrong")
        if (
            visitor.session.name not in self._sessions
            or visitor.session.settings != visitor.settings
        ):
            raise LogonRefused(NOT_RECOGNISED, "the session changed during the logon")
        check_terms(visitor.logon, visitor.session)
        return visitor.session, visitor.logon

    def _check_password(
        self, connection: Connection, session: Session, logon: Message
    ) -> asyncio.Future[bool]:
        loop, offered = asyncio.get_running_loop(), offered_password(logon)
        if session.settings.password_hash:
            verdict = loop.run_in_executor(None, matches, session.settings, offered)
            verdict.add_done_callback(lambda _: self._wake(connection))
        else:
            verdict = loop.create_future()
            verdict.set_result(matches(session.settings, offered))
        return verdict
