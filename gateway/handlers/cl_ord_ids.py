"""Which ClOrdIDs each session has used. They stay on disk, so memory does not grow with them."""

from gateway.ports import Engine
from gateway.stored import UsedId


class _Unused:
    """Avoids most store look-ups for a terminal whose ClOrdIDs count upwards.

    An id is free if it is above all that its session has sent since the start (by length, then by
    text), and lies in a range in which the store has none.
    """

    def __init__(self) -> None:
        self.highest = ""
        self.after = ""  # the range that is free in the store, with `before`
        self.before: str | None = ""
        self.scattered = False  # the last id was not above the others


class ClOrdIds:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._unused: dict[str, _Unused] = {}
        # What `look_up` did not find. It holds while the same batch is open.
        self._unstored: set[tuple[int, str, str]] = set()

    def are_scattered(self, session: str) -> bool:
        return session in self._unused and self._unused[session].scattered

    def look_up(self, session: str, cl_ord_ids: list[str]) -> None:
        """Ask the store once about ids that are about to be claimed, not once for each."""
        batch = self._engine.batch_number()
        stored = self._engine.history.used_of(session, cl_ord_ids)
        self._unstored = {(batch, session, each) for each in cl_ord_ids if each not in stored}

    def find(self, session: str, cl_ord_id: str) -> UsedId | None:
        engine = self._engine
        used = engine.recent_cl_ord_id(session, cl_ord_id)
        if used or (engine.batch_number(), session, cl_ord_id) in self._unstored:
            return used
        return engine.history.cl_ord_id(session, cl_ord_id)

    def taken(self, session: str, cl_ord_id: str) -> UsedId | None:
        """An id is taken for the trading day, and for as long as its order lives."""
        used, venue = self.find(session, cl_ord_id), self._engine.venue
        if used and (used.day == venue.timeline.today or used.order_id in venue.matcher.orders):
            return used
        return None

    def claim(self, session: str, cl_ord_id: str, *, resent: bool) -> UsedId | None:
        """As `taken`, for an id that `add` will then record if it is free.

        A message marked as resent is known by its id on any later day too.
        """
        unused = self._unused.get(session) or self._unused.setdefault(session, _Unused())
        longer = len(cl_ord_id) - len(unused.highest)
        unused.scattered = longer < 0 or (longer == 0 and cl_ord_id <= unused.highest)
        if not unused.scattered:
            unused.highest, before = cl_ord_id, unused.before
            if cl_ord_id > unused.after and (before is None or cl_ord_id < before):
                return None
            unused.after, unused.before = self._engine.history.free_cl_ord_ids(session, cl_ord_id)
            if cl_ord_id != unused.before:
                return None
        return self.find(session, cl_ord_id) if resent else self.taken(session, cl_ord_id)

    def add(self, session: str, cl_ord_id: str, order_id: int | None, refused: bool) -> None:
        engine = self._engine
        today = engine.exchange.venue.timeline.today
        engine.note_used(UsedId(session, cl_ord_id, today, order_id, refused))
