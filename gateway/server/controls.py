"""The parts of a running venue that operator commands act on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from exchange.commands import Command
from exchange.events import Event
from exchange.refusal import Reason, Refusal
from exchange.setup.reading import suggestion
from gateway.fix.session import Session
from gateway.server.audience import Audience
from gateway.server.engine import Engine
from gateway.server.faults import Faults
from gateway.server.publisher import Publisher
from gateway.venue.file import VenueFile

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
