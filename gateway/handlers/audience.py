"""Which sessions receive which messages."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache

from gateway.session.session import Session
from gateway.session.settings import Role


class Audience:
    def __init__(self, sessions: Mapping[str, Session]) -> None:
        self.sessions = sessions
        self.refresh()

    def refresh(self) -> None:
        self.traders: dict[str, list[Session]] = defaultdict(list)  # by member
        self.drop_copies: dict[str, list[Session]] = defaultdict(list)
        self.clearing: list[Session] = []
        self.of_order = cache(self._of_order)
        for session in self.sessions.values():
            settings = session.settings
            if settings.role is Role.TRADER:
                self.traders[settings.member].append(session)
            elif settings.role is Role.DROP_COPY:
                self.drop_copies[settings.member].append(session)
            elif settings.role is Role.CLEARING:
                self.clearing.append(session)

    def _of_order(self, name: str, member: str) -> list[tuple[Session, str]]:
        """An order's own session, if it still exists, and its drop copies. Routes are empty."""
        owner = self.sessions.get(name)
        owners = [owner] if owner is not None and owner.settings.member == member else []
        return [(session, "") for session in owners + self.drop_copies[member]]

    def of_notice(self, member: str) -> Iterator[Session]:
        """C78: a notice goes to the member's clearing sessions, and to logged-on operators."""
        yield from (each for each in self.clearing if each.settings.member in ("", member))
        yield from (each for each in self.present() if each.settings.role is Role.OPERATOR)

    def present(self) -> Iterator[Session]:
        """The traders and operators that are logged on. Others get no phase changes later."""
        for session in self.sessions.values():
            if session.connection and session.settings.role in (Role.TRADER, Role.OPERATOR):
                yield session
