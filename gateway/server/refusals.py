"""The latest refusals, and a count by reason, for the console. A restart forgets them."""

from collections import Counter, deque
from collections.abc import Callable
from typing import Final

from exchange.refusal import Refusal
from exchange.units import Time
from gateway.console.source import RecentRefusal
from gateway.fix import tags
from gateway.fix.message import Message

_KEPT: Final = 200
_IDS: Final = (
    tags.CL_ORD_ID,
    tags.QUOTE_ID,
    tags.TRADE_REPORT_ID,
    tags.USER_REQUEST_ID,
    tags.MD_REQ_ID,
)


class Refusals:
    def __init__(self, clock: Callable[[], Time]) -> None:
        self.recent: deque[RecentRefusal] = deque(maxlen=_KEPT)
        self._clock = clock
        self._counts: Counter[str] = Counter()

    def note(self, session: str, request: Message, refusal: Refusal) -> None:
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
