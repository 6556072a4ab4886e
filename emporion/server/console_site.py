"""Where the console listens. Kept apart from the web server, which is slow to import."""

import os
import socket
from collections.abc import Callable
from typing import Final, NamedTuple

import structlog

from emporion.errors import Failure
from gateway.session.address import Address

log = structlog.get_logger()

BUNDLED: Final = Address("127.0.0.1", 9880)
_LOOPBACK_FOR: Final = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class ConsoleSite(NamedTuple):
    address: Address
    ready: Callable[[str], None]  # it is given the URL
    chosen: bool = True  # if the user never chose this port, any other will do

    def bind(self) -> socket.socket:
        try:
            try:
                return _listen(self.address)
            except OSError:
                if self.chosen:
                    raise
                log.warning("the console's port is taken; using a free one", port=self.address.port)
                return _listen(self.address._replace(port=0))
        except OSError as error:
            raise cannot_listen(f"{self.address} for the console", error) from None

    def url(self, listener: socket.socket, *, secure: bool) -> str:
        host = _LOOPBACK_FOR.get(self.address.host, self.address.host)
        return f"{'https' if secure else 'http'}://{Address(host, listener.getsockname()[1])}"


def cannot_listen(where: object, error: OSError) -> Failure:
    cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
    return Failure(f"cannot listen on {where}: {cause}")


def _listen(address: Address) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    return socket.create_server(address, family=family)
