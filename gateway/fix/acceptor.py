"""All sessions and connections, served in turns so that no member can crowd out another."""

import resource
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from time import time_ns
from typing import Any, Final

from gateway.fix import limits
from gateway.fix.connection import Connection
from gateway.fix.door import Door
from gateway.fix.effort import TURN
from gateway.fix.layer import SessionLayer, clock_reading
from gateway.fix.link import Link
from gateway.fix.logon import IN_USE, LogonRefused
from gateway.fix.message import Garbled, Message
from gateway.fix.screen import Screen
from gateway.fix.session import Session
from gateway.fix.wire import FrameTooLong, timestamp
from gateway.store.batch import Batch, SessionNumbers, Traffic
from gateway.store.records import Records
from gateway.venue.sessions import Role, SessionSettings

_FEWEST_EACH: Final = 32
_FEWEST_VISITORS: Final = 16
_OWN_FILES: Final = 64  # the store, the log and the event loop


class Acceptor:
    deliver: Callable[[Session, list[Message]], None]  # where business messages go, in sequence
    catch_up: Callable[[], None]  # sends what would otherwise wait for the end of the turn
    left: Callable[[Session], None]
    objection: Callable[[Session], str]  # why it may not log on now, if it may not
    censor: Callable[[str], str]  # masks the passwords in a command line
    accepted: Mapping[Role, Collection[str]]  # the business message types of each role

    def __init__(
        self,
        comp_id: str,
        records: Records,
        request_turn: Callable[[], None],
        wait_for_commit: Callable[[], None],
    ) -> None:
        self.comp_id = comp_id
        self.sending_time = timestamp(time_ns() // 1000)
        self.touched: dict[Session, None] = {}
        self.sessions: dict[str, Session] = {}
        self._saved = records.session_numbers()
        self._removed: dict[str, Session] = {}  # their numbers carry on if they come back
        self.links: dict[Connection, Link] = {}
        self._records = records
        self._request_turn = request_turn
        self.wait_for_commit = wait_for_commit
        self._door = Door(self.sessions, self, self.wake)
        self._layers: dict[str, tuple[SessionLayer, Screen]] = {}
        self._awake: dict[Connection, None] = {}
        self._served: dict[Connection, None] = {}
        self._sealed: dict[Connection, None] = {}
        self._room = _room_for_visitors(0)

    @property
    def has_work(self) -> bool:
        return bool(self._awake)

    def seat(self, settings: Mapping[str, SessionSettings], renewed: Collection[str]) -> None:
        """Make these the sessions. The `renewed` start again from 1, with nothing to resend."""
        for name, session in list(self.sessions.items()):
            if name not in settings or session.settings.needs_logout(settings[name]):
                self.disconnect(session, "the operator has changed or removed this session")
                if layer := self._layers.pop(name, None):
                    layer[0].close()
                self._removed[name] = self.sessions.pop(name)
        for name, each in settings.items():
            if name in self._removed:
                self.sessions[name] = self._removed.pop(name)
            elif name not in self.sessions:
                numbers = self._saved.get(name) or SessionNumbers(name)
                self.sessions[name] = Session(each, numbers, self)
            self.sessions[name].adopt(each)
            if name in renewed:
                self.sessions[name].restart_numbers()
        self._room = _room_for_visitors(len(self.sessions))

    def next_in(self, session: Session) -> int:
        if session.connection is not None:
            self.links[session.connection].read_numbers()
        return session.numbers.next_in

    def connect(self) -> Connection:
        return Connection(self.wake)

    def wake(self, connection: Connection) -> None:
        self._awake[connection] = None
        self._request_turn()

    def sent(self, session: str, epoch: int, first: int, last: int) -> Iterator[Traffic]:
        return self._records.sent(session, epoch, first, last)

    def begin_turn(self) -> None:
        self.sending_time = timestamp(time_ns() // 1000)

    def read(self) -> None:
        """Give each connection with unread frames its share of this turn."""
        awake, self._awake = self._awake, {}
        self._served |= awake
        share = max(TURN // max(len(awake), 1), _FEWEST_EACH)
        now = clock_reading()
        for connection in awake:
            if not connection.closing and (
                link := self.links.get(connection) or self._log_on(connection, now)
            ):
                self._serve(link, share, now)
        if len(self._door.visitors) > self._room:
            self._make_room()

    def tick(self) -> None:
        self._door.turn_away_overdue()
        for connection, link in self.links.items():
            if not connection.closing:
                link.tick()
                self._served[connection] = None

    def disconnect(self, session: Session, reason: str = "") -> None:
        """With a Logout if there is a reason to give, and otherwise with nothing."""
        if (connection := session.connection) is not None:
            link = self.links[connection]
            if reason:
                link.cut_off(reason)
            else:
                link.end()
            self._served[connection] = None

    def log_everyone_out(self, reason: str) -> None:
        for connection in self._door.visitors:
            connection.abort()
        for connection, link in self.links.items():
            if not connection.closing:
                link.log_out(reason)
                self._served[connection] = None

    def seal(self, batch: Batch) -> None:
        """Put the sessions' changes in the batch. What is sent from now on is for the next."""
        for session in self.touched:
            if session.connection is not None:
                self.links[session.connection].read_numbers()
                self._served[session.connection] = None
            session.save(batch)
        self.touched.clear()
        self._sealed, self._served = self._served, {}
        for connection in self._sealed:
            link = self.links.get(connection)
            connection.seal(link.session.numbers.next_out if link else 0)

    def release(self) -> None:
        """Call only once the sealed batch is committed."""
        sealed, self._sealed = self._sealed, {}
        for connection in sealed:
            connection.release()
            if link := self.links.get(connection):
                link.after_release()
                if connection.closing:
                    del self.links[connection]
        if self.touched:
            self._request_turn()

    def _serve(self, link: Link, share: int, now: Any) -> None:
        connection = link.connection
        framer = connection.framer
        try:
            if frames := framer.take(share, most_garbled=share):
                self._receive(link, frames, share, now)
            if (frames or framer.garbled) and (len(framer) or connection.ended):
                self.wake(connection)
            elif connection.ended:
                link.end()
        except FrameTooLong as error:
            link.cut_off(f"INVALID: {error}")
        if framer.garbled:
            framer.garbled = 0
            link.note_garbled("its BodyLength or framing is wrong")
        connection.read_on()

    def _receive(self, link: Link, frames: list[bytes], share: int, now: Any) -> None:
        connection = link.connection
        taken = link.receive(frames, now, share)
        if connection.closing:
            return
        if taken < len(frames):
            connection.framer.put_back(frames[taken:])
        link.limit_resends()

    def _make_room(self) -> None:
        """The silent go first, and among them the oldest from the busiest address."""
        visitors = self._door.visitors
        crowd = Counter(connection.peer for connection in visitors)
        order = sorted(visitors, key=lambda c: (visitors[c].logon is not None, -crowd[c.peer]))
        for connection in order[: len(visitors) - self._room]:
            refusal = LogonRefused("THROTTLE: too many connections are waiting to log on")
            self._door.turn_away(connection, refusal)
            self._served[connection] = None

    def _log_on(self, connection: Connection, now: Any) -> Link | None:
        if (identified := self._door.identify(connection)) is None:
            return None
        session, logon = identified
        if session.connection is not None:
            if session.connection.ended:  # its last frames are still being read
                self.wake(connection)
            else:
                self._door.turn_away(connection, LogonRefused(IN_USE))
            return None
        if objection := self.objection(session):
            self._door.turn_away(connection, LogonRefused(f"NOT_PERMITTED: {objection}"))
            return None
        layer, screen = self._layer(session)
        link = Link(session, connection, layer, screen, self.deliver, self.catch_up, self.censor)
        try:
            link.receive([logon.frame], now)
            cause = "check SendingTime (52) against UTC, and the required fields of the Logon"
        except Garbled as error:
            link.end()
            cause = str(error)
        if not link.was_logged_on and not connection.staged:
            self._door.turn_away(connection, LogonRefused(f"INVALID: {cause}"))
            return None
        self._door.admit(connection)
        self.links[connection] = link
        return link

    def _layer(self, session: Session) -> tuple[SessionLayer, Screen]:
        if session.name not in self._layers:
            settings = session.settings
            screen = Screen(settings, self.accepted[settings.role])
            self._layers[session.name] = SessionLayer(self.comp_id, settings), screen
        return self._layers[session.name]


def _room_for_visitors(sessions: int) -> int:
    """Half of the spare files at most: those that were turned away take a turn to close."""
    room = sessions + limits.SPARE_VISITORS
    files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if files == resource.RLIM_INFINITY:
        return room
    return max(min(room, (files - _OWN_FILES - sessions) // 2), _FEWEST_VISITORS)
