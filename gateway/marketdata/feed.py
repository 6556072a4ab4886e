"""Answers requests for market data, and keeps subscribers up to date."""

from functools import partial

from exchange.events import Accepted, Event
from gateway.fix.codes import MsgType
from gateway.fix.session import Session
from gateway.marketdata import news, securities
from gateway.marketdata.prices import Prices
from gateway.marketdata.standing import Standing
from gateway.server.audience import Audience
from gateway.server.engine import Engine
from gateway.server.router import Handler, Handlers
from gateway.venue.sessions import Role


class Feed:
    def __init__(self, engine: Engine, audience: Audience) -> None:
        self._audience = audience
        self._prices = Prices(engine)
        self._standing = Standing(engine)
        requests: dict[str, Handler] = {
            MsgType.MARKET_DATA_REQUEST: self._prices.request,
            MsgType.SECURITY_LIST_REQUEST: partial(securities.security_list, engine),
            securities.DEFINITION_REQUEST: partial(securities.security_definitions, engine),
            MsgType.SECURITY_STATUS_REQUEST: self._standing.instrument,
            MsgType.TRADING_SESSION_STATUS_REQUEST: self._standing.market,
        }
        self.handlers: Handlers = {Role.TRADER: requests, Role.OPERATOR: requests}

    def observe(self, events: list[Event]) -> None:
        """Each command's events, just after their reports were sent."""
        if self._prices.watches:
            self._prices.observe(events)
        if len(events) == 1 and type(events[0]) is Accepted:
            return  # the commonest case by far
        self._standing.observe(events)
        if not news.NEWSWORTHY.isdisjoint(map(type, events)):
            news.spread(self._audience, events)

    def flush(self) -> None:
        """At the end of each turn, and before the answer to any TestRequest."""
        self._prices.flush()
        self._standing.flush()

    def session_left(self, session: Session) -> None:
        """Its subscriptions end."""
        self._prices.session_left(session)
        self._standing.session_left(session)
