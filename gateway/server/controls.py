"""The parts of a running venue that operator commands act on."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from exchange.commands import Command, Configure, Operate
from exchange.events import Answered, Event
from exchange.refusal import Reason, Refusal
from exchange.setup.reading import suggestion
from exchange.trading import access
from gateway.fix.session import Session
from gateway.server.audience import Audience
from gateway.server.engine import Engine
from gateway.server.faults import Faults
from gateway.server.publisher import Publisher
from gateway.server.roster import Plan, Roster
from gateway.store.spelling import show_time
from gateway.venue.file import VenueFile
from gateway.venue.sessions import Role, SessionSettings

if TYPE_CHECKING:  # it loads QuickFIX, which a reader of the command table does not need
    from gateway.fix.acceptor import Acceptor
    from gateway.server.order_desk import OrderDesk


@dataclass(slots=True)
class Controls:
    file: VenueFile
    engine: Engine
    acceptor: "Acceptor"
    audience: Audience
    publisher: Publisher
    orders: "OrderDesk"
    faults: Faults
    roster: Roster
    plan: Plan = field(repr=False)  # the sessions as they stand
    settings: dict[str, SessionSettings] = field(default_factory=dict, repr=False)  # the plan's
    user: str = ""  # whose command is being carried out
    role: Role = Role.OPERATOR  # that user's
    member: str = ""  # the one that a clearing session acts for; empty for the house

    def session(self, name: str) -> Session:
        if (session := self.acceptor.sessions.get(name)) is None:
            hint = suggestion(name, self.acceptor.sessions)
            raise Refusal(Reason.UNKNOWN_SESSION, f"there is no session {name}{hint}")
        return session

    def apply(self, command: Command) -> list[Event]:
        """Carry out a command and publish its events, or raise its refusal."""
        events = self.engine.apply(command)
        self.publisher.publish(events)
        return events

    def operate(self, *words: str) -> str:
        """Carry out a line of the exchange's own table, and return its answer."""
        answer = self.apply(Operate(self.engine.now, self.user, words, self.member))[-1]
        assert isinstance(answer, Answered)
        return answer.text

    @contextmanager
    def acting_for(self, member: str) -> Iterator[None]:
        """For the length of a clearing session's command."""
        self.role, self.member = Role.CLEARING, member
        try:
            yield
        finally:
            self.role, self.member = Role.OPERATOR, ""

    def check_clears(self, member: str) -> None:
        """With no member, it is the house that asks."""
        if member and member not in self.engine.venue.setup.structure.accounts:
            facts = f"{member} does not clear, so it may ask only for its trades"
            raise Refusal(Reason.NOT_PERMITTED, facts)

    def audit(self, user: str, line: str, answer: str, *, refused: bool = False) -> None:
        engine, outcome = self.engine, "refused" if refused else "done"
        row = (engine.unique_id(), show_time(engine.time), user, line, outcome, answer)
        engine.batch.put("audit", row)

    def load(self, file: VenueFile) -> None:
        """All of a venue file, or none of it."""
        plan = self.roster.plan_file(file)
        self.check(plan)
        if file.document != self.engine.venue.filed:
            self.apply(Configure(self.engine.now, file.document, 0))
        self.file = file
        self.seat(plan)

    def check(self, plan: Plan) -> None:
        own, planned = self.plan.get(self.user), plan.get(self.user)
        if own and (planned is None or own.settings.needs_logout(planned.settings)):
            self.check_not_own(self.user)
        self.roster.check_orders({name: entry.settings for name, entry in plan.items()})

    def check_not_own(self, session: str) -> None:
        if session == self.user:
            facts = f"this would log out {session}, which sent it; use another operator session"
            raise Refusal(Reason.NOT_PERMITTED, facts)

    def seat(self, plan: Plan) -> None:
        self.plan = plan
        self.settings = {name: entry.settings for name, entry in plan.items()}
        self.acceptor.seat(self.settings, self.roster.record(plan, self.engine.batch))
        self.audience.refresh()

    def is_cut_off(self, session: Session) -> bool:
        names = {access.Scope.SESSION: session.name, access.Scope.MEMBER: session.settings.member}
        floor = self.engine.venue.floor
        return any(access.is_cut_off(floor, access.key(*each)) for each in names.items())

    def objection(self, session: Session) -> str:
        """T30, D5: why a session that has proved who it is may not log on, if it may not."""
        if self.is_cut_off(session):
            return "cut off by the operator"
        member, most = session.settings.member, self.file.server.max_connections
        present = (each for each in self.acceptor.sessions.values() if each.connection)
        if member and most and sum(each.settings.member == member for each in present) >= most:
            return f"{member} has reached its limit of connections, which is {most}"
        return ""
