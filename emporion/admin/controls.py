"""The parts of a running venue that operator commands act on."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from emporion.admin.faults import Faults
from emporion.admin.roster import Plan, Roster
from emporion.config.venue_file import VenueFile
from emporion.engine.engine import Engine
from exchange.base.refusal import Reason, Refusal
from exchange.base.settings import suggestion
from exchange.model.commands import Configure
from exchange.trading.orders import access
from gateway.handlers.audience import Audience
from gateway.handlers.publisher import Publisher
from gateway.session.session import Session
from gateway.session.settings import SessionSettings

if TYPE_CHECKING:  # it loads QuickFIX, which a reader of the command table does not need
    from gateway.handlers.orders import OrderHandler
    from gateway.session.acceptor import Acceptor


@dataclass(slots=True)
class Controls:
    file: VenueFile
    engine: Engine
    acceptor: "Acceptor"
    audience: Audience
    publisher: Publisher
    orders: "OrderHandler"
    faults: Faults
    roster: Roster
    plan: Plan = field(repr=False)  # the current sessions
    settings: dict[str, SessionSettings] = field(default_factory=dict, repr=False)  # the plan's

    def session(self, name: str) -> Session:
        if (session := self.acceptor.sessions.get(name)) is None:
            hint = suggestion(name, self.acceptor.sessions)
            raise Refusal(Reason.UNKNOWN_SESSION, f"there is no session {name}{hint}")
        return session

    def load(self, file: VenueFile, user: str) -> None:
        """Apply all of a venue file, or none of it."""
        plan = self.roster.plan_file(file)
        self.check(plan, user)
        venue = self.engine.venue
        # Loading also adjusts the open trades that edition 1 carried past a record date.
        if file.document != venue.filed or venue.house.state.actions.trades_only:
            self.publisher.apply(Configure(self.engine.now, file.document, 0))
        self.file = file
        self.set_sessions(plan)

    def check(self, plan: Plan, user: str) -> None:
        """`user` is the session that asks for the plan, which must stay logged on."""
        own, planned = self.plan.get(user), plan.get(user)
        if own and (planned is None or own.settings.needs_logout(planned.settings)):
            raise own_logout(user)
        self.roster.check_orders({name: entry.settings for name, entry in plan.items()})

    def set_sessions(self, plan: Plan) -> None:
        """Put a checked plan of sessions into effect."""
        self.plan = plan
        self.settings = {name: entry.settings for name, entry in plan.items()}
        self.acceptor.set_sessions(self.settings, self.roster.record(plan, self.engine.batch))
        self.audience.refresh()

    def is_cut_off(self, session: Session) -> bool:
        names = {access.Scope.SESSION: session.name, access.Scope.MEMBER: session.settings.member}
        matcher = self.engine.venue.matcher
        return any(access.is_cut_off(matcher, access.key(*each)) for each in names.items())

    def objection(self, session: Session) -> str:
        """T30, D5: why a session that has proved who it is may not log on, if it may not."""
        if self.is_cut_off(session):
            return "cut off by the operator"
        member, most = session.settings.member, self.file.server.max_connections
        present = (each for each in self.acceptor.sessions.values() if each.connection)
        if member and most and sum(each.settings.member == member for each in present) >= most:
            return f"{member} has reached its limit of connections, which is {most}"
        return ""


def own_logout(session: str) -> Refusal:
    facts = f"this would log out {session}, which sent it; use another operator session"
    return Refusal(Reason.NOT_PERMITTED, facts)
