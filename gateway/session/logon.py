"""The checks on a Logon that must come before QuickFIX sees it.

QuickFIX resets a session on 141=Y before any callback could turn the sender away.
"""

from collections.abc import Mapping

from gateway.codec import limits, tags
from gateway.codec.codes import MsgType
from gateway.codec.message import Message
from gateway.codec.routing import reversed_route
from gateway.codec.versions import FIX50SP2, SP2_APPL_VER_ID
from gateway.codec.wire import encode_frame, fields, to_bytes
from gateway.session.session import Session

NOT_RECOGNISED = "NOT_PERMITTED: unknown session or wrong password"
IN_USE = "NOT_PERMITTED: this session is already logged on"


class LogonRefused(Exception):
    def __init__(self, told: str, cause: str = "") -> None:
        super().__init__(cause or told)
        self.told = told  # the sender may not be who it says, so it can be told less than the log


def claimed_session(
    logon: Message, sessions: Mapping[str, Session], comp_id: str
) -> Session | None:
    if logon.get(tags.MSG_TYPE) != MsgType.LOGON:
        raise LogonRefused("INVALID: the first message must be a Logon")
    if logon.get(tags.TARGET_COMP_ID) != comp_id:
        raise LogonRefused(f"INVALID: TargetCompID (56) must be {comp_id}")
    return sessions.get(logon.get(tags.SENDER_COMP_ID, ""))


def check_terms(logon: Message, session: Session) -> None:
    """Check a Logon's version and heartbeat. Call only once its password was right."""
    if logon[tags.BEGIN_STRING] != session.version.begin_string:
        raise LogonRefused(f"INVALID: this session speaks {session.version.begin_string}")
    if session.version is FIX50SP2 and logon.get(tags.DEFAULT_APPL_VER_ID) != SP2_APPL_VER_ID:
        raise LogonRefused(f"INVALID: DefaultApplVerID (1137) must be {SP2_APPL_VER_ID}")
    beat = logon.get(tags.HEART_BT_INT, "")
    if not (
        beat.isascii()
        and beat.isdigit()
        and len(beat) <= 9
        and int(beat) <= limits.HEARTBEAT_SECONDS
    ):
        raise LogonRefused(f"INVALID: HeartBtInt (108) must be 0 to {limits.HEARTBEAT_SECONDS}")


def explanation(
    logon: Message, session: Session | None, told: str, comp_id: str, now: str
) -> bytes:
    """A Logout that says why, or nothing where one would do harm.

    The Logout is outside the session's numbering. A member's engine counts it all the same, and
    could then skip a stored report. So it goes only to a sender that is starting from 1.
    """
    untouched = session is None or session.numbers.next_out == 1
    if told == NOT_RECOGNISED:  # as far as is safe, the answer hides whether the session exists
        unread = session is not None and not untouched and session.numbers.next_in == 1
        untouched = logon.get(tags.MSG_SEQ_NUM) == "1" and not unread
    sender = logon.get(tags.SENDER_COMP_ID, "")[: limits.FIELD_CHARACTERS]
    if not sender or not (untouched or logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y"):
        return b""
    content = fields(
        (tags.MSG_TYPE, MsgType.LOGOUT),
        (tags.SENDER_COMP_ID, comp_id),
        (tags.TARGET_COMP_ID, sender),
        (tags.MSG_SEQ_NUM, 1),
        (tags.SENDING_TIME, now),
        *reversed_route(logon),
        (tags.TEXT, told),
    )
    return encode_frame(to_bytes(logon.pairs[0][1]), to_bytes(content))
