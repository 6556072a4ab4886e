"""Who gives a command. Every command is passed its caller, and no field has a default."""

from dataclasses import dataclass

from emporion.admin.controls import Controls, own_logout
from emporion.engine.engine import Engine
from exchange.model.commands import Command, Operate
from exchange.model.events import Answered, Event
from exchange.venue.venue import Venue
from gateway.session.settings import Role


@dataclass(frozen=True, slots=True)
class Caller:
    controls: Controls
    user: str  # the session
    role: Role
    member: str  # the one that a clearing session acts for; empty for an operator or the house

    @property
    def engine(self) -> Engine:
        return self.controls.engine

    @property
    def venue(self) -> Venue:
        return self.controls.engine.venue

    def apply(self, command: Command) -> list[Event]:
        """Carry out a command and publish its events, or raise its refusal."""
        return self.controls.publisher.apply(command)

    def operate(self, *words: str) -> str:
        """Carry out a line of the exchange's own table, and return its answer."""
        answer = self.apply(Operate(self.engine.now, self.user, words, self.member))[-1]
        assert isinstance(answer, Answered)
        return answer.text

    def check_not_own(self, session: str) -> None:
        if session == self.user:
            raise own_logout(session)
