"""Answers requests for market data, and keeps subscribers up to date."""

from exchange.events import Event
from gateway.fix.session import Session
from gateway.server.audience import Audience
from gateway.server.engine import Engine
from gateway.server.router import Handlers


class Feed:
    def __init__(self, engine: Engine, audience: Audience) -> None:
        self.handlers: Handlers = {}

    def observe(self, events: list[Event]) -> None:
        """Each command's events, just after their reports were sent."""

    def flush(self) -> None:
        """At the end of each turn, and before the answer to any TestRequest."""

    def session_left(self, session: Session) -> None:
        """Its subscriptions end."""
