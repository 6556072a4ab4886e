"""The latest refusals, and a count by reason, for the console. A restart forgets them."""

from collections import Counter, deque
from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

from exchange.base.refusal import Refusal
from exchange.base.units import Time
from gateway.codec import tags

_KEPT: Final = 200
_IDS: Final = (
    tags.CL_ORD_ID,
    tags.QUOTE_ID,
    tags.TRADE_REPORT_ID,
    tags.USER_REQUEST_ID,
    tags.MD_REQ_ID,
)


class RecentRefusal(NamedTuple):
    time: Time
    session: str
    message_type: str
    id: str  # the request's own, such as its ClOrdID
    code: str
    text: str


class Refusals:
    def __init__(self, clock: Callable[[], Time]) -> None:
        self.recent: deque[RecentRefusal] = deque(maxlen=_KEPT)
        self._clock = clock
        self._counts: Counter[str] = Counter()

    def note(self, session: str, request: Mapping[str, str], refusal: Refusal) -> None:
        name = next((request[tag] for tag in _IDS if tag in request), "")
        kind, code = request[tags.MSG_TYPE], refusal.reason.name
        self._counts[code] += 1
        texts = _cut(kind, 20), _cut(name, 64), code, _cut(refusal.facts, 300)
        self.recent.append(RecentRefusal(self._clock(), session, *texts))

    def take_counts(self) -> dict[str, int]:
        """Those since the last call."""
        counts = dict(self._counts)
        self._counts.clear()
        return counts


def _cut(text: str, most: int) -> str:
    """A member's bytes need not be UTF-8, but JSON must be."""
    return text[:most].encode(errors="replace").decode()
