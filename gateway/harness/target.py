"""A running venue, and clients for the sessions that its file lists."""

from typing import TypeVar

from emporion.config.tls import client_context
from emporion.config.venue_file import VenueFile
from emporion.errors import BadInput
from exchange.base.settings import suggestion
from gateway.harness.client import Client, Operator, Trader
from gateway.harness.connection import Login
from gateway.session.address import Address
from gateway.session.settings import Role

C = TypeVar("C", bound=Client)

_LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class Target:
    def __init__(self, file: VenueFile, address: Address) -> None:
        self.file = file
        self.address = address._replace(host=_LOOPBACK_FOR.get(address.host, address.host))
        self.clients: list[Client] = []

    def sessions(self, role: Role) -> list[str]:
        return [name for name, each in self.file.sessions.items() if each.role is role]

    def login(self, session: str, password: str | None = None) -> Login:
        file = self.file
        if (settings := file.sessions.get(session)) is None:
            hint = suggestion(session, file.sessions)
            raise BadInput(f"{file.path}: there is no session {session}{hint}")
        secret = settings.plain_password if password is None else password
        tls = client_context(file, session)
        return Login(self.address, session, secret, file.server.comp_id, settings.fix, tls)

    async def client(self, session: str, *, password: str | None = None) -> Client:
        """Log on with fresh sequence numbers, as `trader` and `operator` also do."""
        return await self._log_on(Client(self.login(session, password)))

    async def trader(self, session: str, *, password: str | None = None) -> Trader:
        return await self._log_on(Trader(self.login(session, password)))

    async def operator(
        self, session: str | None = None, *, password: str | None = None
    ) -> Operator:
        """By default, the first operator session of the venue file."""
        if not (names := [session] if session else self.sessions(Role.OPERATOR)):
            raise BadInput(f"{self.file.path}: sessions: there is no operator session")
        return await self._log_on(Operator(self.login(names[0], password)))

    async def _log_on(self, client: C) -> C:
        await client.log_on(reset=True)
        self.clients.append(client)
        return client
