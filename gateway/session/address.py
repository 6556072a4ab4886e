"""A host and port, and lists of networks."""

import re
from ipaddress import IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Any, NamedTuple, TypeAlias

from exchange.base.settings import takes

Network: TypeAlias = IPv4Network | IPv6Network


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


@takes('`"HOST:PORT"`')
def read_address(value: Any) -> Address:
    host, _, port = str(value).strip().rpartition(":")
    host = host.strip("[]")
    if not _is_host(host) or not re.fullmatch("[0-9]{1,5}", port) or int(port) > 65535:
        raise ValueError(f"{value!r} is not HOST:PORT, such as 127.0.0.1:9878")
    return Address(host, int(port))


@takes("a list of addresses and networks")
def read_networks(value: Any) -> tuple[Network, ...]:
    entries = value.split(",") if isinstance(value, str) else value
    if not isinstance(entries, list) or not entries:
        raise ValueError('expected a list such as ["192.0.2.7", "10.1.0.0/16"], or "any"')
    return tuple(_network(str(entry).strip()) for entry in entries)


def is_among(peer: str, networks: tuple[Network, ...]) -> bool:
    try:
        address = _network(peer).network_address
    except ValueError:
        return False
    return any(address in network for network in networks)


def source_of(peer: str) -> str:
    """One IPv6 host can use any address of its /64, so they all count as one."""
    try:
        network = _network(peer)
    except ValueError:
        return peer
    return str(network.supernet(new_prefix=64) if network.version == 6 else network)


def _network(text: str) -> Network:
    """An IPv4 address is the same address when it is written as IPv6."""
    try:
        network = ip_network(text.partition("%")[0])
    except ValueError:
        cause = "is not an address, or a network given by its first address, such as 10.1.0.0/16"
        raise ValueError(f"{text!r} {cause}") from None
    first = network.network_address
    if isinstance(first, IPv6Address) and first.ipv4_mapped:
        return IPv4Network((first.ipv4_mapped, network.prefixlen - 96))
    return network


def _is_host(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return all(re.fullmatch(r"[\w-]{1,63}", label, re.ASCII) for label in host.split("."))
    return True
