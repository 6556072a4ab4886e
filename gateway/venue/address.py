"""A host and port."""

import re
from ipaddress import ip_address
from typing import Any, NamedTuple


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        try:
            return ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"


def read_address(value: Any) -> Address:
    host, _, port = str(value).strip().rpartition(":")
    host = host.strip("[]")
    if not _is_host(host) or not re.fullmatch("[0-9]{1,5}", port) or int(port) > 65535:
        raise ValueError(f"{value!r} is not HOST:PORT, such as 127.0.0.1:9878")
    return Address(host, int(port))


def _is_host(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return all(re.fullmatch(r"[\w-]{1,63}", label, re.ASCII) for label in host.split("."))
    return True
