"""A follower's copy of the venue as its read-only console sees it."""

import asyncio
from typing import Final

import structlog

from emporion.admin.roster import Roster
from emporion.config.venue_file import VenueFile
from emporion.console.server import Console
from emporion.console.source import SessionState
from emporion.engine.engine import wall_time
from emporion.engine.refusals import RecentRefusal
from emporion.store.jetstream.replica import Replica
from emporion.store.records import Records
from exchange.base.refusal import Refusal
from exchange.base.units import Time
from exchange.refdata.markets import Clock
from exchange.venue.venue import Venue
from gateway.session.address import Address
from gateway.session.settings import SessionSettings
from gateway.stored import SessionNumbers

log = structlog.get_logger()

_REFRESH_SECONDS: Final = 0.1


class FollowerSource:
    """Connections and refusals are not in the journal, so only the primary can show them."""

    def __init__(self, replica: Replica, file: VenueFile, exposed: Address) -> None:
        self.folder = replica.folder
        self._replica = replica
        self._file = file
        self._exposed = exposed
        self._planned_at = -1
        self._planned: dict[str, SessionSettings] = {}
        self.console = Console(file.server.comp_id, self, self._settings)
        replica.on_batch = lambda batch: self.console.metrics.count(batch, {})

    @property
    def venue(self) -> Venue:
        return self._replica.exchange.venue

    @property
    def records(self) -> Records:
        return self._replica.records

    @property
    def now(self) -> Time:
        on_wall = self.venue.setup.venue.clock is Clock.WALL
        return max(wall_time() if on_wall else 0, self.venue.timeline.now)

    def sessions(self) -> list[SessionState]:
        stored, states = self.records.session_numbers(), []
        for name, each in self._settings().items():
            numbers = stored.get(name) or SessionNumbers(name)
            who = (name, str(each.role), each.member, str(each.fix))
            states.append(SessionState(*who, False, "", numbers.next_in, numbers.next_out, 0))
        return states

    def refusals(self) -> list[RecentRefusal]:
        return []

    async def keep_fresh(self) -> None:
        while True:
            self.console.sealed()
            self.console.committed()
            await asyncio.sleep(_REFRESH_SECONDS)

    def _settings(self) -> dict[str, SessionSettings]:
        """With what operators have changed on the primary, such as a password."""
        if self._planned_at != self._replica.batch:
            self._planned_at = self._replica.batch
            try:
                plan = Roster(self, self._exposed).plan_file(self._file)
            except Refusal as refusal:
                if self._planned:
                    log.warning("the venue file does not fit the journal", cause=refusal.facts)
                plan = {}
            self._planned = {name: entry.settings for name, entry in plan.items()}
        return self._planned
