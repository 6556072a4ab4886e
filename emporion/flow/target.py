"""A running venue whose file we can read, as the test kit's clients need it described."""

from typing import Final

from emporion.config.tls import client_certificates
from emporion.config.venue_file import VenueFile, load_venue
from emporion.errors import BadInput
from emporion_testkit.login import Address
from emporion_testkit.private import PrivateVenue
from emporion_testkit.venue import Description, SessionDescription, Venue

_LOOPBACK_FOR: Final = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class Target(Venue):
    def __init__(self, file: VenueFile, address: tuple[str, int]) -> None:
        host, port = address
        super().__init__(describe(file), Address(_LOOPBACK_FOR.get(host, host), port))
        self.file = file


def target_of(venue: Target | PrivateVenue) -> Target:
    if isinstance(venue, Target):
        return venue
    return Target(load_venue(venue.folder / "venue.toml"), venue.address)


def describe(file: VenueFile) -> Description:
    sessions = {name: _describe_session(file, name) for name in file.sessions}
    return Description(path=str(file.path), comp_id=file.server.comp_id, sessions=sessions)


def _describe_session(file: VenueFile, name: str) -> SessionDescription:
    session, trusted, own, tls_error = file.sessions[name], "", "", ""
    try:
        trusted, own = client_certificates(file, name)
    except BadInput as error:  # it matters only to a client that logs on as this session
        tls_error = str(error)
    return SessionDescription(
        role=session.role,
        fix=session.fix,
        password=session.password,
        password_env=session.password_env,
        venue_certificate=trusted,
        client_certificate=own,
        tls_error=tls_error,
    )
