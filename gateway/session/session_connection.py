"""A session's life on one connection, from an authenticated Logon to the disconnect."""

from typing import Any, Final

import structlog

from gateway.codec import limits, tags
from gateway.codec.codes import SESSION_TYPES, MsgType
from gateway.codec.effort import effort
from gateway.codec.message import Garbled, Message
from gateway.codec.routing import ROUTING, Labels, reversed_route
from gateway.codec.wire import fields
from gateway.session.application import Application
from gateway.session.collector import Outcome, Outgoing
from gateway.session.connection import Connection
from gateway.session.layer import SessionLayer, TooFarAhead
from gateway.session.redaction import masked
from gateway.session.sanitiser import Sanitiser
from gateway.session.session import Session, body_of

log = structlog.get_logger()

_ANSWERS_EACH: Final = 4  # to a frame, on average, before a connection's quota is used up
_RUN: Final = 64
_NEW_ORDER: Final = MsgType.NEW_ORDER


class SessionConnection:
    def __init__(
        self,
        session: Session,
        connection: Connection,
        layer: SessionLayer,
        sanitiser: Sanitiser,
        application: Application,
    ) -> None:
        self.session = session
        self.connection = connection
        self.was_logged_on = False
        self._layer = layer
        self._sanitiser = sanitiser
        self._deliver = application.deliver
        self._catch_up = application.catch_up
        self._redact = application.redact
        connection.written_up_to = session.numbers.next_out
        self._logon_number = 0
        self._resetting = False
        self._resend_asked = False
        self._garbled = 0
        self._run: list[Message] = []  # in sequence, and waiting for `_deliver_run`
        self._logon_route: Labels = ()
        layer.set_next_in(session.numbers.next_in)

    def receive(self, frames: list[bytes], now: Any, quota: int = 1) -> int:
        """Returns how many frames it took: costly requests and long answers use up the quota.

        Raises Garbled only for a first frame, which must be the Logon.
        """
        session, connection, staged = self.session, self.connection, self.connection.staged
        layouts, layer, run = self._sanitiser.layouts, self._layer, self._run
        most_staged = len(staged) + _ANSWERS_EACH * quota
        for taken, frame in enumerate(frames, 1):
            try:
                if frame.isascii() and (message := layouts.read(frame, text := frame.decode())):
                    quota -= message.effort
                    kept = frame
                else:
                    self._deliver_run()
                    quota -= effort(frame)
                    message, text = self._sanitiser.read(frame)
                    kept = masked(message, self._redact)
                    if message.get(tags.MSG_TYPE) in SESSION_TYPES:
                        self._before_session_message(message)
                outcomes = layer.receive(message, text, now)
            except Garbled as error:
                if not self.was_logged_on:
                    raise
                self._deliver_run()
                self.note_garbled(str(error))
                self._act([], ())
            except TooFarAhead as error:
                self._deliver_run()
                self.cut_off(str(error))
            else:
                if self.was_logged_on or outcomes:
                    session.note_received(kept)
                if outcomes is None:
                    run.append(message)
                    if len(run) < _RUN and quota >= 0 and message.get(tags.MSG_TYPE) == _NEW_ORDER:
                        continue
                self._deliver_run()
                if outcomes is not None:
                    self._act(outcomes, reversed_route(message))
            if quota < 0 or len(staged) > most_staged or connection.closing:
                return taken
        self._deliver_run()
        return len(frames)

    def limit_resends(self) -> None:
        asked, self._resend_asked = self._resend_asked, False
        if asked and self.connection.resends > limits.QUEUED_RESENDS:
            self.connection.drop_resends()
            self.cut_off(f"THROTTLE: more than {limits.QUEUED_RESENDS} resends are waiting")

    def note_garbled(self, cause: str) -> None:
        self._garbled += 1
        if self._garbled <= 3:  # a stream of noise must not fill the log
            log.warning("garbled message ignored", session=self.session.name, cause=cause)

    def tick(self) -> None:
        self._act(self._layer.tick())

    def log_out(self, reason: str) -> None:
        """Send a Logout, and wait a short time for the member's answer."""
        self._act(self._layer.log_out(reason))

    def cut_off(self, reason: str) -> None:
        """Send a Logout with the reason, and close without waiting."""
        if self.session.connection is self.connection:
            log.warning("cut off", session=self.session.name, reason=reason)
            self.session.send(MsgType.LOGOUT, fields(*self._logon_route, (tags.TEXT, reason)))
        self.end()

    def end(self) -> None:
        session, connection = self.session, self.connection
        connection.closing = True
        if session.connection is not connection:
            if session.connection is None:
                self._layer.disconnect()
            return
        self.read_numbers()
        self._layer.disconnect()
        # A batch that was sealed before the Logon knows no number, and reports 0 when released.
        unwritten = max(connection.written_up_to, self._logon_number)
        if (connection.ended or connection.backlog) and unwritten < session.numbers.next_out:
            session.owe(unwritten)
        log.info("logged out", session=session.name)
        session.detach()

    def read_numbers(self) -> None:
        if self.was_logged_on and self.session.connection is self.connection:
            self.session.numbers.next_in = self._layer.next_in

    def after_release(self) -> None:
        connection = self.connection
        if connection.backlog > limits.BACKLOG_BYTES and not connection.closing:
            log.warning("cut off", session=self.session.name, reason="it stopped reading")
            self.end()
            connection.abort()

    def _deliver_run(self) -> None:
        """Deliver the collected new orders. Handling them in runs makes better use of the cache.

        No new order can end a connection, so none is counted as received and then left behind.
        """
        if self._run:
            self._deliver(self.session, self._run)
            self._run.clear()

    def _before_session_message(self, message: Message) -> None:
        session = self.session
        if message[tags.MSG_TYPE] == MsgType.TEST_REQUEST:  # its answer follows all that is due
            self._catch_up()
        next_out = session.numbers.next_out
        if message[tags.MSG_TYPE] == MsgType.LOGON:
            self._logon_route = reversed_route(message)
            always = session.settings.reset_on_logon and not self.was_logged_on
            self._resetting = always or message.get(tags.RESET_SEQ_NUM_FLAG) == "Y"
            if always:
                self._layer.set_next_in(next_out := 1)
        self._layer.set_next_out(next_out)

    def _act(self, outcomes: list[Outcome], route: Labels = ()) -> None:
        """Session messages go back along `route`, or else the way that the Logon came."""
        for outcome in outcomes:
            if isinstance(outcome, Outgoing):
                self._relay(outcome.message(), fields(*(route or self._logon_route)))
            else:
                self._deliver(self.session, [outcome])
        if not self._layer.logged_on:
            self.end()

    def _relay(self, wanted: Message, route: str) -> None:
        """Send QuickFIX's message under our own numbering."""
        session, kind = self.session, wanted[tags.MSG_TYPE]
        if self.connection.closing:
            return
        body = route + body_of(wanted, without=ROUTING)
        if kind == MsgType.LOGON:
            self._accept_logon(body)
        elif not self.was_logged_on:
            # Numbered, because the member's engine will count it.
            log.warning("logon refused", session=session.name, reason=wanted.get(tags.TEXT))
            session.connection = self.connection
            session.send(kind, body)
            session.connection = None
        elif kind == MsgType.SEQUENCE_RESET:
            # With no store of its own, QuickFIX answers a ResendRequest with one gap fill.
            first, last = int(wanted[tags.MSG_SEQ_NUM]), int(wanted[tags.NEW_SEQ_NO]) - 1
            self.connection.staged.append(session.resend(max(first, 1), last, route))
            self._resend_asked = True
        else:
            session.send(kind, body)

    def _accept_logon(self, reply: str) -> None:
        session = self.session
        owed = session.restart_numbers() if self._resetting else []
        session.connection = self.connection
        self.was_logged_on = True
        self.connection.written_up_to = self._logon_number = session.numbers.next_out
        session.send(MsgType.LOGON, reply)
        session.send_again(owed)
        log.info("logged on", session=session.name, peer=self.connection.peer)
