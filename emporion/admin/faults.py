"""Misbehaviour on demand, for testing how a FIX client copes. No fault loses a report for good."""

from collections import deque
from collections.abc import Mapping
from typing import Final, NamedTuple

from emporion.engine.engine import Engine
from exchange.base.timeline import NEVER
from exchange.base.units import Duration, Time
from gateway.codec import tags
from gateway.codec.codes import SESSION_TYPES, MsgType
from gateway.session.session import Session

# A muted session still answers the harness's barrier, or a scenario could not go on.
_BARRIER: Final = f"{tags.TEST_REQ_ID}=emporion-sync"
_BEATS: Final = (MsgType.HEARTBEAT, MsgType.TEST_REQUEST)


class _Held(NamedTuple):
    key: str
    due: Time
    kind: str
    body: str


class Fault:
    """What is wrong with one session. Held reports are stored, but the fault itself is not."""

    def __init__(self, session: Session, engine: Engine) -> None:
        self.muted = False
        self.delay: Duration | None = None  # NEVER withholds
        self.to_lose = 0
        self.held: deque[_Held] = deque()
        self._session = session
        self._engine = engine

    def intercept(self, kind: str, body: str) -> bool:
        """Whether the message was taken, and so must not be sent now."""
        if kind in SESSION_TYPES:
            return self.muted and kind in _BEATS and _BARRIER not in body
        if kind == MsgType.COMMAND_ANSWER:
            return False
        if self.delay is not None or self.held:
            engine = self._engine
            due = min(engine.time + (self.delay or 0), NEVER)
            self.held.append(held := _Held(engine.unique_id(), due, kind, body))
            engine.batch.put("withheld", (held.key, self._session.name, kind, body))
            return True
        if self.to_lose:
            self.to_lose -= 1
            self._session.store_unsent(kind, body)
            return True
        return False

    def release(self, now: Time) -> None:
        session = self._session
        intercept, session.intercept = session.intercept, None
        while self.held and self.held[0].due <= now:
            key, _, kind, body = self.held.popleft()
            self._engine.batch.drop("withheld", key)
            session.send(kind, body)
        session.intercept = intercept


class Faults:
    def __init__(self, engine: Engine, sessions: Mapping[str, Session]) -> None:
        self._engine = engine
        self._faults: dict[Session, Fault] = {}
        for key, name, kind, body in engine.records.withheld():  # a restart clears every fault
            engine.batch.drop("withheld", key)
            if name in sessions:
                sessions[name].send(kind, body)

    def of(self, session: Session) -> Fault:
        if session not in self._faults:
            self._faults[session] = Fault(session, self._engine)
            session.intercept = self._faults[session].intercept
        return self._faults[session]

    def clear(self, session: Session) -> None:
        if fault := self._faults.pop(session, None):
            fault.release(NEVER)
            session.intercept = None

    def release_due(self) -> None:
        for fault in self._faults.values():
            fault.release(self._engine.time)
