"""TLS contexts, from the files that a venue file names. Relative paths start at its folder."""

import re
import ssl
from pathlib import Path
from typing import TYPE_CHECKING, Final, NoReturn

from emporion.errors import BadInput

if TYPE_CHECKING:
    from emporion.config.venue_file import VenueFile

FILE_KEYS: Final = ("tls_certificate", "tls_key", "tls_client_ca")
_CERTIFICATE: Final = re.compile("-----BEGIN CERTIFICATE-----.+?-----END CERTIFICATE-----", re.S)


def server_context(file: "VenueFile") -> ssl.SSLContext | None:
    """None for a venue without TLS. A client's certificate is optional, but must be valid."""
    server = file.server
    if not any(getattr(server, key) for key in FILE_KEYS):
        return None
    for key in ("tls_certificate", "tls_key"):
        if not getattr(server, key):
            raise BadInput(f"{file.path}: venue.{key}: TLS needs tls_certificate and tls_key")
    context = _context(ssl.PROTOCOL_TLS_SERVER)
    _certificates(file, "venue.tls_certificate", server.tls_certificate)
    _present(context, file, "venue.tls_key", server.tls_certificate, server.tls_key)
    if server.tls_client_ca:
        authorities = _certificates(file, "venue.tls_client_ca", server.tls_client_ca)
        context.load_verify_locations(cadata="\n".join(authorities))
        context.verify_mode = ssl.CERT_OPTIONAL
    return context


def client_certificates(file: "VenueFile", session: str) -> tuple[str, str]:
    """For our own clients: the venue's certificate as PEM text, and the path of the session's."""
    if not file.server.tls_certificate:
        return "", ""
    chain = _certificates(file, "venue.tls_certificate", file.server.tls_certificate)
    if not (own := file.sessions[session].client_certificate):
        return chain[0], ""
    place = f"sessions.{session}.client_certificate"
    _certificates(file, place, own)
    _present(_context(ssl.PROTOCOL_TLS_CLIENT), file, place, own, own)
    return chain[0], str(located(file, own))


def located(file: "VenueFile", name: str) -> Path:
    return (file.path.parent / name).absolute()


def _context(side: int) -> ssl.SSLContext:
    context = ssl.SSLContext(side)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.options |= ssl.OP_NO_RENEGOTIATION
    return context


def _certificates(file: "VenueFile", place: str, name: str) -> list[str]:
    found = _CERTIFICATE.findall(_read(file, place, name))
    try:
        _context(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata="\n".join(found))
    except (ssl.SSLError, TypeError, ValueError):
        _refuse(file, place, name, "it holds no certificate in PEM form")
    return found


def _present(
    context: ssl.SSLContext, file: "VenueFile", place: str, certificate: str, key: str
) -> None:
    def locked() -> NoReturn:  # or OpenSSL would ask at the terminal
        _refuse(file, place, key, "the key has a passphrase; save it without one")

    if "PRIVATE KEY-----" not in _read(file, place, key):
        _refuse(file, place, key, "it holds no private key in PEM form")
    try:
        context.load_cert_chain(located(file, certificate), located(file, key), locked)
    except ssl.SSLError as error:
        if error.reason in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
            _refuse(file, place, key, f"this is not the key of the certificate in {certificate}")
        _refuse(file, place, key, f"it cannot be used: {error.reason or 'it is damaged'}")


def _read(file: "VenueFile", place: str, name: str) -> str:
    try:
        return located(file, name).read_text(encoding="latin-1")
    except (OSError, ValueError) as error:
        _refuse(file, place, name, getattr(error, "strerror", None) or str(error))


def _refuse(file: "VenueFile", place: str, name: str, cause: str) -> NoReturn:
    raise BadInput(f"{file.path}: {place}: {located(file, name)}: {cause}") from None
