"""Which ClOrdIDs each session has used. They stay on disk, so memory does not grow with them."""

from gateway.server.engine import Engine
from gateway.store.batch import ClientId


class ClientIds:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._batch = engine.batch
        self._uncommitted: dict[tuple[str, str], ClientId] = {}
        # Most terminals count upwards, and an id above all earlier ones needs no look-up.
        self._highest: dict[str, tuple[int, str]] = {}

    def find(self, session: str, client_id: str) -> ClientId | None:
        if (highest := self._highest.get(session)) is None:
            highest = self._highest[session] = self._engine.records.highest_client_id(session)
        if (len(client_id.encode()), client_id) > highest:
            return None
        found = self._uncommitted.get((session, client_id))
        return found or self._engine.records.client_id(session, client_id)

    def taken(self, session: str, client_id: str) -> ClientId | None:
        """An id is taken for the trading day, and for as long as its order lives."""
        used, venue = self.find(session, client_id), self._engine.venue
        if used and (used.day == venue.timeline.today or used.order_id in venue.floor.orders):
            return used
        return None

    def add(self, session: str, client_id: str, order_id: int | None, refused: bool) -> None:
        """Call only after `find` or `taken` for the same session."""
        engine = self._engine
        if self._batch is not engine.batch:
            self._batch, self._uncommitted = engine.batch, {}
        used = ClientId(session, client_id, engine.venue.timeline.today, order_id, refused)
        self._uncommitted[session, client_id] = used
        engine.batch.client_ids.append(used)
        self._highest[session] = max(self._highest[session], (len(client_id.encode()), client_id))
