"""QuickFIX's session layer for one session, fed by us and never given a socket.

It validates, checks sequence numbers, finds gaps, and handles logon, heartbeats and rejects.
Its own socket loop listens on every interface, lets one slow Logon stall everyone and bounds no
buffer, so the acceptor that creates the session is never started.
"""

from typing import Any, Final

import quickfix

from gateway.codec import limits, tags
from gateway.codec.codes import SESSION_TYPES
from gateway.codec.dictionary import our_paths
from gateway.codec.effort import effort
from gateway.codec.glossary import field_label
from gateway.codec.message import Garbled, Message
from gateway.codec.versions import FIX50SP2, SP2_APPL_VER_ID
from gateway.session.collector import Collector, Outcome
from gateway.session.settings import SessionSettings

_SEQUENCE_TAGS: Final = (tags.MSG_SEQ_NUM, tags.NEW_SEQ_NO, tags.BEGIN_SEQ_NO, tags.END_SEQ_NO)
_NEXT: Final = quickfix._quickfix.Session_next  # `Session.next`, less its Python wrapper
_LONGEST_NUMBER: Final = 20  # some engines pad with zeros


class TooFarAhead(Exception):
    pass


class SessionLayer:
    def __init__(self, comp_id: str, settings: SessionSettings) -> None:
        self._collector = Collector()
        session_id = quickfix.SessionID(settings.fix.begin_string, comp_id, settings.name)
        configured = quickfix.SessionSettings()
        configured.set(session_id, _options(settings))
        stores = quickfix.MemoryStoreFactory()
        acceptor = quickfix.SocketAcceptor(self._collector, stores, configured)
        self._owners = (acceptor, stores, configured)  # the C++ session lives as long as these
        self._session: Any = quickfix.Session.lookupSession(session_id)
        self._held_effort = 0

    @property
    def logged_on(self) -> bool:
        return self._collector.logged_on

    @property
    def next_in(self) -> int:
        return int(self._session.getExpectedTargetNum())

    def set_next_in(self, number: int) -> None:
        self._session.setNextTargetMsgSeqNum(number)

    def set_next_out(self, number: int) -> None:
        """We number what goes out. QuickFIX needs to know only to judge a request for a resend."""
        self._session.setNextSenderMsgSeqNum(number)

    def receive(self, message: Message, text: str, now: Any) -> list[Outcome] | None:
        """None is the usual case: this business message is in sequence, and that is all."""
        collector = self._collector
        outcomes = collector.outcomes = []
        collector.current = message
        if message.flat is not None and message.get(tags.MSG_TYPE) in SESSION_TYPES:
            _check_numbers(message)
        try:
            _NEXT(self._session, text, now)
        except quickfix.FIXException as error:
            raise Garbled(str(error)) from None
        if not outcomes or outcomes[0] is not message:
            self._hold_if_ahead(message)
        elif len(outcomes) == 1 and collector.logged_on:
            return None
        return outcomes

    def _hold_if_ahead(self, message: Message) -> None:
        """QuickFIX queues its copy of a message that comes early, so we must keep ours."""
        number = message.get(tags.MSG_SEQ_NUM, "")
        if number.isascii() and number.isdigit():
            _check_numbers(message)
            held = self._collector.held
            if int(number) >= self.next_in:
                # All are handled in the turn that fills the gap, so a costly one counts as many.
                self._held_effort = effort(message.frame) + (self._held_effort if held else 0)
                held[int(number)] = message
            if held and self._held_effort > limits.MESSAGES_AHEAD:
                most = limits.MESSAGES_AHEAD
                raise TooFarAhead(f"more than {most} orders' worth of messages came past a gap")

    def tick(self) -> list[Outcome]:
        """Heartbeats, test requests and time-outs."""
        outcomes = self._collector.outcomes = []
        self._session.next(clock_reading())
        return outcomes

    def log_out(self, reason: str) -> list[Outcome]:
        self._session.logout(reason)
        return self.tick()

    def disconnect(self) -> None:
        self._session.disconnect()
        self._session.logon()  # only lets it log on again, after `log_out`
        self._collector.held.clear()

    def close(self) -> None:
        """Free the session's id, which QuickFIX registers for the whole process."""
        acceptor = self._owners[0]
        self._session = None
        acceptor.thisown = False
        type(acceptor).__swig_destroy__(acceptor)


def clock_reading() -> Any:
    return quickfix.UtcTimeStamp.now()


def _check_numbers(message: Message) -> None:
    """Refuse huge sequence numbers: QuickFIX wraps them, or the store cannot hold them."""
    for tag in _SEQUENCE_TAGS:
        number = message.get(tag, "")
        if len(number) > _LONGEST_NUMBER or (
            number.isascii()
            and number.removeprefix("-").isdigit()
            and not 0 <= int(number) <= limits.SEQUENCE_NUMBER
        ):
            raise TooFarAhead(f"INVALID: {field_label(tag)} must be 0 to {limits.SEQUENCE_NUMBER}")


def _options(settings: SessionSettings) -> Any:
    transport, business = map(str, our_paths(settings.fix))
    business = settings.dictionary or business
    options = {
        "ConnectionType": "acceptor",
        "NonStopSession": "Y",
        "PersistMessages": "N",
        "DataDictionary": business,
    }
    if settings.fix is FIX50SP2:
        options |= {
            "TransportDataDictionary": transport,
            "AppDataDictionary": business,
            "DefaultApplVerID": SP2_APPL_VER_ID,
        }
    dictionary = quickfix.Dictionary()
    for key, value in options.items():
        dictionary.setString(key, value)
    return dictionary
