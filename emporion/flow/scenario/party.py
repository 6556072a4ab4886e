"""One session of a scenario, and what it has received in the present step."""

from contextlib import suppress
from typing import NamedTuple

from emporion.flow.scenario.lines import Line
from gateway.harness.blotter import Blotter
from gateway.harness.client import Operator
from gateway.harness.connection import Disconnected
from gateway.harness.received import Received


class Arrival(NamedTuple):
    message: Received
    cause: Line


class Party:
    def __init__(self, client: Operator) -> None:
        self.client = client
        self.blotter = Blotter()
        self.start_step()

    def start_step(self) -> None:
        self.arrived: list[Arrival] = []
        self.claimed: set[Received] = set()
        self.read_to = 0
        self.listened = self.client.link.connected  # at any time in this step

    async def sync(self) -> None:
        with suppress(Disconnected):
            await self.client.link.sync()

    def collect(self, cause: Line) -> None:
        self.arrived += (Arrival(message, cause) for message in self.client.inbox)
        self.client.inbox = []
        self.listened |= self.client.link.connected

    def unclaimed(self) -> list[Arrival]:
        return [each for each in self.arrived if each.message not in self.claimed]
