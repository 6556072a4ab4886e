"""Decides which message from the venue is the reply to a request."""

from typing import Final

from emporion_testkit import tags
from emporion_testkit.blotter import Request
from emporion_testkit.codes import MsgType
from emporion_testkit.received import Received

ID_TAGS: Final = (tags.CL_ORD_ID, tags.USER_REQUEST_ID)

# Any other kind under the same id is unsolicited: a fill, say, or an operator's cancellation.
_REPLY_KINDS: Final = {
    MsgType.NEW_ORDER: ("new", "refused"),
    MsgType.REPLACE: ("replaced", "refused"),
    MsgType.CANCEL: ("cancelled", "refused"),
    MsgType.STATUS_REQUEST: (),
    MsgType.COMMAND: ("answer", "refused"),
}


def id_of(request: Request) -> tuple[str, str]:
    """The tag and the value of the id that its reply repeats."""
    tag = tags.USER_REQUEST_ID if request.kind == MsgType.COMMAND else tags.CL_ORD_ID
    return tag, request.fields[tag]


def may_get_status(request: Request) -> bool:
    """A possible resend of a known request gets the order's status, as a status request does."""
    flags = (request.fields.get(tags.POSS_RESEND), request.fields.get(tags.POSS_DUP_FLAG))
    return request.kind == MsgType.STATUS_REQUEST or "Y" in flags


def is_reply(message: Received, request: Request, sequence_number: int) -> bool:
    """A status report has the order's latest ClOrdID, so only its place in line identifies it."""
    if message.get(tags.REF_SEQ_NUM) == str(sequence_number):
        return True
    if message.kind == "status":
        return may_get_status(request) and tags.MASS_STATUS_REQ_ID not in message
    tag, value = id_of(request)
    return message.get(tag) == value and message.kind in _REPLY_KINDS[request.kind]
