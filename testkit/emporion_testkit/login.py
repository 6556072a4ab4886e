"""What a client needs to log on: the address, the CompIDs, the password and the FIX version."""

import ssl
from dataclasses import dataclass
from typing import Final, NamedTuple

from emporion_testkit import tags
from emporion_testkit.wire import fields, to_bytes

HEARTBEAT_SECONDS: Final = 30

_FIX42, _FIX50SP2 = "4.2", "5.0sp2"
_SP2_APPL_VER_ID: Final = "9"


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


@dataclass(frozen=True, slots=True, repr=False)
class Login:
    address: Address
    session: str
    password: str = ""
    venue: str = "EMPORION"
    fix: str = "4.4"
    tls: ssl.SSLContext | None = None

    @property
    def begin_string(self) -> str:
        return "FIXT.1.1" if self.fix == _FIX50SP2 else f"FIX.{self.fix}"


def logon_fields(login: Login, reset: bool, heartbeat: int = HEARTBEAT_SECONDS) -> str:
    in_raw_data = login.fix == _FIX42 and login.password
    return fields(
        (tags.ENCRYPT_METHOD, 0),
        (tags.HEART_BT_INT, heartbeat),
        (tags.RESET_SEQ_NUM_FLAG, "Y" if reset else None),
        (tags.RAW_DATA_LENGTH, len(to_bytes(login.password)) if in_raw_data else None),
        (tags.RAW_DATA if in_raw_data else tags.PASSWORD, login.password),
        (tags.DEFAULT_APPL_VER_ID, _SP2_APPL_VER_ID if login.fix == _FIX50SP2 else None),
    )


def tls_context(venue_certificate: str, client_certificate: str) -> ssl.SSLContext:
    """It trusts the venue's own certificate (PEM text) and no other, so any address will do.

    `client_certificate` is empty, or the path of a file that holds a certificate and its key.
    """
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.options |= ssl.OP_NO_RENEGOTIATION
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.load_verify_locations(cadata=venue_certificate)
    if client_certificate:
        context.load_cert_chain(client_certificate)
    return context
