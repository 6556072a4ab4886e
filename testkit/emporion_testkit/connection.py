"""The client's side of a FIX session: numbering, heartbeats, gaps and resends."""

import asyncio
import os
import ssl
from collections.abc import Callable
from typing import cast

from emporion_testkit import tags
from emporion_testkit.codes import SESSION_TYPES, MsgType
from emporion_testkit.errors import Disconnected, LogonRefused
from emporion_testkit.login import HEARTBEAT_SECONDS, Login, logon_fields
from emporion_testkit.wire import Message, encode_frame, fields, split_frames, to_bytes, utc_now


class Initiator:
    """It keeps its sequence numbers and sent messages, so it can reconnect and carry on."""

    def __init__(self, login: Login, deliver: Callable[[Message], None]) -> None:
        self.login = login
        self.timeout = 10.0  # seconds; only a failure ever waits this long
        self.next_out = self.next_in = 1
        self.logged_on = False
        self.remembers = True  # turn off for a long run that will never be asked to resend
        self.wire: _Wire | None = None
        self._deliver = deliver
        self._sent: dict[int, tuple[str, str, str]] = {}  # type, time and body, by number
        self._early: dict[int, Message] = {}
        self._unanswered: set[str] = set()
        self._leaving = False
        self._logout_text = ""
        self._changed = asyncio.Event()
        self._beat: asyncio.Task[None] | None = None

    @property
    def connected(self) -> bool:
        return self.wire is not None

    async def log_on(self, *, reset: bool) -> None:
        login = self.login
        if self.connected:
            raise LogonRefused(f"{login.session} is logged on already")
        try:
            opening = asyncio.get_running_loop().create_connection(
                lambda: _Wire(self), login.address.host, login.address.port, ssl=login.tls
            )
            self.wire = (await asyncio.wait_for(opening, self.timeout))[1]
        except TimeoutError:
            raise Disconnected(f"cannot reach a venue at {login.address}: no answer") from None
        except (ssl.SSLError, ConnectionResetError) as error:
            cause: object = getattr(error, "verify_message", "is it set up for TLS?")
            raise Disconnected(f"no TLS with the venue at {login.address}: {cause}") from None
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
            raise Disconnected(f"cannot reach a venue at {login.address}: {cause}") from None
        if reset:
            self.next_out = self.next_in = 1
            self._sent.clear()
        self._leaving, self._logout_text = False, ""
        self.send(MsgType.LOGON, logon_fields(login, reset))
        try:
            await self.until(lambda: self.logged_on, "a Logon")
        except (Disconnected, TimeoutError):
            self.drop()
            cause = self._logout_text or "the venue gave no reason; see its log"
            raise LogonRefused(f"{login.session} could not log on: {cause}") from None

    async def log_out(self) -> None:
        if self.logged_on:
            self._leaving = True
            self.send(MsgType.LOGOUT, "")
            try:
                await self.until(lambda: not self.connected, "a Logout")
            except TimeoutError:
                self.drop()

    async def hang_up(self) -> None:
        """As `drop`, but return only once the venue has noticed."""
        if self.wire is not None:
            self.wire.hung_up = True
            if self.wire.transport.can_write_eof():
                self.wire.transport.write_eof()
            else:  # TLS, whose close waits for the venue's
                self.wire.transport.close()
            await self.until(lambda: not self.connected, "the venue to close the connection")

    def drop(self) -> None:
        """Close the socket with no Logout."""
        if self.wire is not None:
            self.wire.transport.close()
            self.lost(self.wire)

    def send(self, kind: str, body: str) -> None:
        if self.wire is None:
            raise self._disconnected()
        number, now = self.next_out, utc_now()
        self.next_out += 1
        if self.remembers and kind not in SESSION_TYPES:
            self._sent[number] = (kind, now, body)
        self._write(kind, number, now, body)

    async def sync(self) -> None:
        """Return once everything that the venue has sent so far has been delivered."""
        await self.until(self.send_barrier(), "an answer to a TestRequest")

    def send_barrier(self) -> Callable[[], bool]:
        """Send a TestRequest. The result tells whether the venue has answered it yet.

        The venue answers in order, so the replies to all earlier messages come before that answer.
        """
        test_id = f"emporion-sync-{self.next_out}"
        self._unanswered.add(test_id)
        self.send(MsgType.TEST_REQUEST, fields((tags.TEST_REQ_ID, test_id)))
        return lambda: test_id not in self._unanswered

    def wake(self) -> None:
        """Make every `until` test its condition again."""
        self._changed.set()

    async def until(
        self, condition: Callable[[], object], what: str, timeout: float | None = None
    ) -> None:
        seconds = self.timeout if timeout is None else timeout
        try:
            async with asyncio.timeout(seconds):
                while not condition():
                    if not self.connected:
                        raise self._disconnected()
                    self._changed.clear()
                    await self._changed.wait()
        except TimeoutError:
            raise TimeoutError(f"{self.login.session} waited {seconds:g}s for {what}") from None

    def arrived(self, message: Message) -> None:
        kind, number = message[tags.MSG_TYPE], int(message[tags.MSG_SEQ_NUM])
        if kind == MsgType.LOGOUT:
            self._logged_out(message, number)
        elif number >= self.next_in:
            if kind == MsgType.LOGON:
                self.logged_on = True
                self._start_heartbeats()
            if number > self.next_in and not self._early:
                gap = fields((tags.BEGIN_SEQ_NO, self.next_in), (tags.END_SEQ_NO, 0))
                self.send(MsgType.RESEND_REQUEST, gap)
            if kind == MsgType.RESEND_REQUEST:  # at once, or each side could wait for the other
                self._resend(int(message[tags.BEGIN_SEQ_NO]))
            self._take(number, message)
        elif message.get(tags.POSS_DUP_FLAG) != "Y":
            self._logout_text = f"the venue sent MsgSeqNum {number}, below {self.next_in}"
            self.drop()
        self._changed.set()

    def lost(self, wire: "_Wire") -> None:
        if wire is self.wire:
            self.wire, self.logged_on = None, False
            self._early.clear()
            if self._beat:
                self._beat.cancel()
            self._changed.set()

    def _take(self, number: int, message: Message) -> None:
        early = self._early
        if number > self.next_in:
            early[number] = message
            return
        self._handle(number, message)
        while early and (first := min(early)) <= self.next_in:
            held = early.pop(first)
            if first == self.next_in or held[tags.MSG_TYPE] in SESSION_TYPES:
                self._handle(first, held)

    def _handle(self, number: int, message: Message) -> None:
        kind = message[tags.MSG_TYPE]
        self.next_in = max(self.next_in, number + 1)
        if kind not in SESSION_TYPES or kind == MsgType.REJECT:
            self._deliver(message)
        elif kind == MsgType.SEQUENCE_RESET:
            self.next_in = max(self.next_in, int(message[tags.NEW_SEQ_NO]))
        elif kind == MsgType.HEARTBEAT:
            self._unanswered.discard(message.get(tags.TEST_REQ_ID, ""))
        elif kind == MsgType.TEST_REQUEST and self.connected:
            self.send(MsgType.HEARTBEAT, fields((tags.TEST_REQ_ID, message[tags.TEST_REQ_ID])))

    def _logged_out(self, message: Message, number: int) -> None:
        self._logout_text = message.get(tags.TEXT, "")
        if self.logged_on:
            self.next_in += number == self.next_in
            if not self._leaving:
                self._deliver(message)
                self.send(MsgType.LOGOUT, "")
        self.drop()

    def _resend(self, first: int) -> None:
        now, expected = utc_now(), first
        for number in [*(n for n in self._sent if n >= first), self.next_out]:
            if number > expected:
                gap = fields((tags.GAP_FILL_FLAG, "Y"), (tags.NEW_SEQ_NO, number))
                self._write(MsgType.SEQUENCE_RESET, expected, now, _duplicate(now) + gap)
            if number in self._sent:
                kind, sent_at, body = self._sent[number]
                self._write(kind, number, now, _duplicate(sent_at) + body)
            expected = number + 1
        for test_id in self._unanswered:  # a gap fill may have taken the place of its TestRequest
            self.send(MsgType.TEST_REQUEST, fields((tags.TEST_REQ_ID, test_id)))

    def _write(self, kind: str, number: int, now: str, body: str) -> None:
        login = self.login
        header = fields(
            (tags.MSG_TYPE, kind),
            (tags.SENDER_COMP_ID, login.session),
            (tags.TARGET_COMP_ID, login.venue),
            (tags.MSG_SEQ_NUM, number),
            (tags.SENDING_TIME, now),
        )
        if self.wire is not None and not (self.wire.hung_up or self.wire.transport.is_closing()):
            frame = encode_frame(login.begin_string.encode(), to_bytes(header + body))
            self.wire.transport.write(frame)

    def _start_heartbeats(self) -> None:
        async def beat() -> None:
            while True:
                await asyncio.sleep(HEARTBEAT_SECONDS)
                self.send(MsgType.HEARTBEAT, "")

        # A loop cancels its tasks as it ends, so a test that never logs out leaks no socket.
        wire, self._beat = self.wire, asyncio.create_task(beat())
        self._beat.add_done_callback(lambda _: self.drop() if self.wire is wire else None)

    def _disconnected(self) -> Disconnected:
        cause = f": {self._logout_text}" if self._logout_text else ""
        return Disconnected(f"{self.login.session} is not connected{cause}")


class _Wire(asyncio.Protocol):
    transport: asyncio.Transport
    hung_up = False

    def __init__(self, initiator: Initiator) -> None:
        self._initiator = initiator
        self._unread = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        frames, self._unread = split_frames(self._unread + data)
        for frame in frames:
            if self._initiator.wire is self:
                self._initiator.arrived(Message(frame))

    def connection_lost(self, exc: Exception | None) -> None:
        self._initiator.lost(self)


def _duplicate(sent_at: str) -> str:
    return fields((tags.POSS_DUP_FLAG, "Y"), (tags.ORIG_SENDING_TIME, sent_at))
