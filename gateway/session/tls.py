"""TLS between a socket and its Connection.

The event loop's own TLS hides a connection until its handshake ends, drops what is written after
a half-close, and leaves the socket's buffer out of its count. Here a connection is pending from
its first byte, under the same limits as any other, and its backlog is the socket's.
"""

import asyncio
import ssl
from contextlib import suppress
from typing import Any, Final, cast
from weakref import WeakKeyDictionary

import structlog

from gateway.session.authentication import names_in
from gateway.session.connection import Connection

log = structlog.get_logger()

_READ_BYTES: Final = 65_536
_names: Final[WeakKeyDictionary[Connection, frozenset[str]]] = WeakKeyDictionary()


def certified_names(connection: Connection) -> frozenset[str]:
    """The common and DNS names of its verified certificate, in lower case."""
    return _names.get(connection, frozenset())


class TlsLayer(asyncio.Protocol):
    """A protocol to the socket, and a transport to the connection."""

    def __init__(self, connection: Connection, context: ssl.SSLContext) -> None:
        self._connection = connection
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._incoming, self._outgoing, server_side=True)
        self._handshake_done = False
        self._socket: asyncio.Transport

    def __getattr__(self, name: str) -> Any:
        """Pausing, aborting and the size of the buffer are the socket's own."""
        return getattr(vars(self).get("_socket"), name)  # the loop asks before there is one

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._socket = cast(asyncio.Transport, transport)
        self._connection.connection_made(cast(asyncio.Transport, self))

    def data_received(self, data: bytes) -> None:
        if self._connection.ended:  # nothing would ever read it
            return
        self._incoming.write(data)
        try:
            if not self._handshake_done:
                self._tls.do_handshake()
                self._handshake_done = True
                _names[self._connection] = names_in(self._tls.getpeercert() or {})
            while plain := self._tls.read(_READ_BYTES):
                self._connection.data_received(plain)
            self._connection.eof_received()
        except ssl.SSLWantReadError:
            self._flush()
        except ssl.SSLZeroReturnError:
            self._connection.eof_received()
        except ssl.SSLError as error:
            self._fail(error)

    def eof_received(self) -> bool:
        return self._connection.eof_received()

    def connection_lost(self, exc: Exception | None) -> None:
        self._connection.connection_lost(exc)

    def pause_writing(self) -> None:
        self._connection.pause_writing()

    def resume_writing(self) -> None:
        self._connection.resume_writing()

    def write(self, data: bytes) -> None:
        if not self._handshake_done:  # a refusal that came before there was a way to tell it
            return
        try:
            self._tls.write(data)
        except ssl.SSLError as error:
            self._fail(error)
        self._flush()

    def close(self) -> None:
        if self._handshake_done and not self._socket.is_closing():
            with suppress(ssl.SSLError):  # we do not wait for the peer's close_notify
                self._tls.unwrap()
            self._flush()
        self._socket.close()

    def _flush(self) -> None:
        if (data := self._outgoing.read()) and not self._socket.is_closing():
            self._socket.write(data)

    def _fail(self, error: ssl.SSLError) -> None:
        reason = getattr(error, "verify_message", None) or error.reason
        log.warning("TLS failed", peer=self._connection.peer, reason=reason)
        self._flush()  # the alert that says why
        self._socket.abort()
