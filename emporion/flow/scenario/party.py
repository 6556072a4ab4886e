"""One session of a scenario, and what it has received in the present step."""

from contextlib import suppress
from typing import NamedTuple

from emporion.flow.scenario.lines import Line
from emporion_testkit import Disconnected, Operator, Received
from emporion_testkit.blotter import Blotter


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
        self.listened = self.client.connection.connected  # at any time in this step

    async def sync(self) -> None:
        with suppress(Disconnected):
            await self.client.connection.sync()

    def collect(self, cause: Line) -> None:
        self.arrived += (Arrival(message, cause) for message in self.client.inbox)
        self.client.inbox = []
        self.listened |= self.client.connection.connected

    def unclaimed(self) -> list[Arrival]:
        return [each for each in self.arrived if each.message not in self.claimed]
