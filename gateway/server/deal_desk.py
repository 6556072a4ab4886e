"""Traders' TradeCaptureReports: negotiated trades, and requests to cancel a trade."""

from gateway.server.audience import Audience
from gateway.server.engine import Engine
from gateway.server.publisher import Publisher
from gateway.server.router import Handlers


class DealDesk:
    def __init__(self, engine: Engine, audience: Audience, publisher: Publisher) -> None:
        self.handlers: Handlers = {}
