"""Which ClOrdIDs each session has used. They stay on disk, so memory does not grow with them."""

from typing import Final

from gateway.server.engine import Engine
from gateway.store.batch import ClientId

_LOWEST: Final = (0, "")
_NONE_FREE: Final = ("", "")


class ClientIds:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._batch = engine.batch
        # The store may not have these yet: the open batch's, and those of the one before.
        self._newest: dict[tuple[str, str], ClientId] = {}
        self._recent: dict[tuple[str, str], ClientId] = {}
        # Most terminals count upwards. An id needs no look-up if it is above all since the start,
        # by length and then text, and lies in a stretch where the store had none.
        self._highest: dict[str, tuple[int, str]] = {}
        self._free: dict[str, tuple[str, str | None]] = {}

    def find(self, session: str, client_id: str) -> ClientId | None:
        key = (session, client_id)
        return (
            self._newest.get(key) or self._recent.get(key) or self._engine.records.client_id(*key)
        )

    def taken(self, session: str, client_id: str) -> ClientId | None:
        """An id is taken for the trading day, and for as long as its order lives."""
        used, venue = self.find(session, client_id), self._engine.venue
        if used and (used.day == venue.timeline.today or used.order_id in venue.floor.orders):
            return used
        return None

    def claim(self, session: str, client_id: str, *, resent: bool) -> ClientId | None:
        """As `taken`, for an id that `add` will then record if it is free.

        A message marked as resent is known by its id on any later day too.
        """
        if (rank := (len(client_id), client_id)) > self._highest.get(session, _LOWEST):
            self._highest[session] = rank
            below, above = self._free.get(session, _NONE_FREE)
            if client_id <= below or (above is not None and client_id >= above):
                _, above = self._free[session] = self._engine.records.free_client_ids(
                    session, client_id
                )
            if client_id != above:
                return None
        return (self.find if resent else self.taken)(session, client_id)

    def add(self, session: str, client_id: str, order_id: int | None, refused: bool) -> None:
        engine = self._engine
        if self._batch is not engine.batch:
            self._batch, self._recent, self._newest = engine.batch, self._newest, {}
        today = engine.exchange.venue.timeline.today
        used = ClientId(session, client_id, today, order_id, refused)
        self._newest[session, client_id] = used
        self._batch.client_ids.append(used)
