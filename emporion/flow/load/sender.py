"""One session of the load generator, on a bare socket."""

import re
import socket
import ssl
from collections import deque
from collections.abc import Iterator
from itertools import islice
from secrets import token_hex
from time import time_ns
from typing import Final

from emporion.errors import Failure
from emporion_testkit.login import Login, logon_fields
from gateway.codec import tags
from gateway.codec.codes import MsgType
from gateway.codec.message import parse_own
from gateway.codec.wire import encode_frame, fields, frames_in, template, timestamp

SILENCE_SECONDS: Final = 60
TERMS: Final = fields((tags.ORD_TYPE, 2), (tags.HANDL_INST, 1))  # a cancel repeats what precedes

_CANCELS_AT_ONCE: Final = 1000
_FINISHED: Final = f"\x01{tags.LEAVES_QTY}=0\x01".encode()
_FRAME_END: Final = f"\x01{tags.CHECK_SUM}=".encode()
_LOGOUT: Final = f"\x01{tags.MSG_TYPE}={MsgType.LOGOUT}\x01".encode()
_HEARTBEAT: Final = f"\x01{tags.MSG_TYPE}={MsgType.HEARTBEAT}\x01".encode()


class Sender:
    def __init__(self, login: Login, window: int, tidy: bool) -> None:
        self.waiting: deque[float] = deque()  # when each unanswered order was due to be sent
        self.unsent = b""
        self._login = login
        self._window = window
        self._tidy = tidy
        self._open: dict[int, str] = {}  # if tidy: each unfinished order, by its MsgSeqNum
        self._prefix = f"{token_hex(3)}-"
        self._own_id = re.compile(f"(?:={self._prefix}|\x01{tags.REF_SEQ_NUM}=)([0-9]+)".encode())
        self._next_out = 1
        self._partial = b""
        self._begin_string = login.begin_string.encode()
        self._header = (
            template(tags.MSG_TYPE)
            + fields((tags.SENDER_COMP_ID, login.session), (tags.TARGET_COMP_ID, login.venue))
            + template(tags.MSG_SEQ_NUM, tags.SENDING_TIME)
        )
        self._ids = f"{tags.CL_ORD_ID}={self._prefix}%d\x01" + template(tags.TRANSACT_TIME)
        try:
            self.socket = socket.create_connection(login.address, SILENCE_SECONDS)
        except OSError as error:
            raise Failure(f"cannot reach a venue at {login.address}: {error.strerror}") from None
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if login.tls:
            self.socket = login.tls.wrap_socket(self.socket)

    @property
    def room(self) -> int:
        return self._window - len(self.waiting)

    def log_on(self) -> None:
        """With heartbeats off. Reports left over from an earlier run are read and dropped."""
        hello = self._frame(MsgType.LOGON, _now(), logon_fields(self._login, True, 0))
        self.socket.sendall(hello)
        while True:
            for message in map(parse_own, frames_in(self.receive())):
                if message[tags.MSG_TYPE] == MsgType.LOGON:
                    test = fields((tags.TEST_REQ_ID, "ready"))
                    self.socket.sendall(self._frame(MsgType.TEST_REQUEST, _now(), test))
                if tags.TEST_REQ_ID in message:
                    self.socket.setblocking(False)
                    return

    def send(self, orders: Iterator[str], due: list[float]) -> None:
        now, bodies = _now(), list(islice(orders, len(due)))
        if self._tidy:
            self._open.update(enumerate(bodies, self._next_out))
        self.unsent += b"".join(
            [
                self._frame(MsgType.NEW_ORDER, now, self._ids % (self._next_out, now) + body)
                for body in bodies
            ]
        )
        self.waiting += due
        self.flush()

    def flush(self) -> None:
        try:
            self.unsent = self.unsent[self.socket.send(self.unsent) :]
        except (BlockingIOError, ssl.SSLWantWriteError):
            return

    def receive(self) -> bytes:
        """Whole frames only."""
        try:
            data = self.socket.recv(1 << 20)
        except ssl.SSLWantReadError:  # only part of a TLS record has come
            return b""
        if not data:
            raise Failure(f"the venue closed the connection of {self._login.session}")
        data = self._partial + data
        last = data.rfind(_FRAME_END, 0, len(data) - 4)
        end = last + len(_FRAME_END) + 4 if last >= 0 else 0
        data, self._partial = data[:end], data[end:]
        if _LOGOUT in data:
            logout = next(frame for frame in frames_in(data) if _LOGOUT in frame)
            cause = parse_own(logout).get(tags.TEXT, "it gave no reason")
            raise Failure(f"the venue turned {self._login.session} away: {cause}")
        if self._open:
            for frame in frames_in(data):
                if _FINISHED in frame:
                    self.forget(frame)
        return data

    def forget(self, frame: bytes) -> None:
        """The order that this frame answers is finished, or never began."""
        for number in self._own_id.findall(frame):
            self._open.pop(int(number), None)

    def withdraw(self) -> int:
        """Cancel one by one, since the member may have other orders. Returns how many remain."""
        self.socket.settimeout(SILENCE_SECONDS)
        self._exchange([])
        orders = list(self._open.items())
        for start in range(0, len(orders), _CANCELS_AT_ONCE):
            self._exchange([self._cancel(*o) for o in orders[start : start + _CANCELS_AT_ONCE]])
        return len(self._open)

    def _cancel(self, number: int, body: str) -> bytes:
        now, original = _now(), fields((tags.ORIG_CL_ORD_ID, f"{self._prefix}{number}"))
        content = self._ids % (self._next_out, now) + original + body.partition(TERMS)[0]
        return self._frame(MsgType.CANCEL, now, content)

    def _exchange(self, frames: list[bytes]) -> None:
        """Send them, and read until all have been answered."""
        test = self._frame(MsgType.TEST_REQUEST, _now(), fields((tags.TEST_REQ_ID, "done")))
        self.socket.sendall(b"".join([*frames, test]))
        while _HEARTBEAT not in self.receive():
            pass

    def _frame(self, kind: str, now: str, body: str) -> bytes:
        self._next_out += 1
        content = self._header % (kind, self._next_out - 1, now) + body
        return encode_frame(self._begin_string, content.encode())


def _now() -> str:
    return timestamp(time_ns() // 1000)
