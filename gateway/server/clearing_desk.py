"""Clearing sessions' requests for their positions, collateral and trades."""

from gateway.server.controls import Controls
from gateway.server.router import Handlers


class ClearingDesk:
    def __init__(self, controls: Controls) -> None:
        self.handlers: Handlers = {}
