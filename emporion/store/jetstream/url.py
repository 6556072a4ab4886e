"""Where a journal lives: nats://HOST:PORT[,HOST:PORT...]/NAME[?option=value...]."""

import os
import re
from dataclasses import dataclass
from urllib.parse import parse_qsl, unquote

from exchange.base.settings import suggestion
from gateway.session.address import Address, read_address

_URL = re.compile(r"(nats|tls)://(?:([^/]*)@)?([^/@]+)/([A-Za-z0-9_-]{1,64})(?:\?(.*))?")
_OPTIONS = ("replicas", "creds", "ca", "cert", "key")


@dataclass(frozen=True, slots=True, repr=False)
class JournalUrl:
    tls: bool
    servers: tuple[Address, ...]
    name: str
    user: str
    password: str
    options: dict[str, str]

    def __str__(self) -> str:
        """Without its password."""
        return f"{'tls' if self.tls else 'nats'}://{','.join(map(str, self.servers))}/{self.name}"


def read_url(text: str) -> JournalUrl:
    """Its errors never repeat the text, which may hold a password."""
    if (match := _URL.fullmatch(text.strip())) is None:
        raise ValueError("write it as nats://HOST:PORT/NAME, with letters, digits, - and _ in NAME")
    scheme, login, hosts, name, query = match.groups("")
    options = dict(parse_qsl(query, keep_blank_values=True))
    if "@" in query and not login:
        raise ValueError("write any /, ? or @ in a password as %2F, %3F or %40")
    for key, value in options.items():
        if key not in _OPTIONS:
            raise ValueError(f"there is no option {key}{suggestion(key, _OPTIONS)}")
        if not value:
            raise ValueError(f"{key} needs a value")
    if options.get("replicas", "1") not in ("1", "3", "5"):
        raise ValueError("replicas must be 1, 3 or 5")
    if ("cert" in options) != ("key" in options):
        raise ValueError("give cert and key together")
    user, _, password = map(unquote, login.partition(":"))
    try:
        servers = tuple(map(read_address, hosts.split(",")))
    except ValueError:
        raise ValueError("write each server as HOST:PORT, such as 127.0.0.1:4222") from None
    password = password or os.environ.get("EMPORION_NATS_PASSWORD", "")
    if login and not (user and password):
        raise ValueError("give USER:PASSWORD@, or USER@ with EMPORION_NATS_PASSWORD set")
    tls = scheme == "tls" or not options.keys().isdisjoint(("ca", "cert"))
    return JournalUrl(tls, servers, name, user, password, options)
