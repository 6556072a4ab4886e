"""A message from the venue, as a test sees it."""

from decimal import Decimal
from typing import Final

from emporion_testkit import tags
from emporion_testkit.codes import ExecType, MsgType, QuoteStatus
from emporion_testkit.glossary import field_label, glossary, show_value, tag_of
from emporion_testkit.wire import Message

_HALT: Final = "2"  # a SecurityTradingStatus
_BY_EXEC_TYPE: Final = {
    ExecType.NEW: "new",
    ExecType.TRADE: "fill",
    "1": "fill",  # these two are FIX 4.2's
    "2": "fill",
    ExecType.CANCELED: "cancelled",
    ExecType.REPLACED: "replaced",
    ExecType.REJECTED: "refused",
    ExecType.EXPIRED: "expired",
    ExecType.RESTATED: "restated",
    ExecType.TRIGGERED: "restated",
    ExecType.SUSPENDED: "inactive",
    ExecType.TRADE_CANCEL: "busted",
    ExecType.TRADE_CORRECT: "corrected",
    ExecType.STATUS: "status",
}
_BY_MSG_TYPE: Final = {
    MsgType.CANCEL_REJECT: "refused",
    MsgType.BUSINESS_REJECT: "refused",
    MsgType.REJECT: "refused",
    MsgType.TRADING_SESSION_STATUS: "phase",
    MsgType.TRADE_CAPTURE_REPORT: "trade",
    MsgType.COMMAND_ANSWER: "answer",
    MsgType.POSITION_REPORT: "position",
    MsgType.COLLATERAL_REPORT: "collateral",
    MsgType.NEWS: "news",
    MsgType.LOGOUT: "logout",
}
_REQUEST_ACKS: Final = {  # the field that gives the outcome, and its value in a refusal
    MsgType.QUOTE_STATUS_REPORT: (tags.QUOTE_STATUS, QuoteStatus.REJECTED),
    MsgType.QUOTE_ACK: (tags.QUOTE_STATUS, QuoteStatus.REJECTED),
    MsgType.TRADES_REQUEST_ACK: (tags.TRADE_REQUEST_STATUS, "2"),
    MsgType.POSITIONS_ACK: (tags.POS_REQ_STATUS, "2"),
    MsgType.COLLATERAL_INQUIRY_ACK: (tags.COLL_INQUIRY_STATUS, "4"),
    MsgType.COLLATERAL_RESPONSE: (tags.COLL_ASGN_RESP_TYPE, "3"),
}
KINDS: Final = tuple(
    dict.fromkeys(
        [
            *_BY_EXEC_TYPE.values(),
            *_BY_MSG_TYPE.values(),
            "halted",
            "resumed",
            "acknowledged",
            "deal",
        ]
    )
)
_BY_TRANSACTION: Final = {"1": "busted", "2": "corrected", "3": "status"}  # FIX 4.2's
_UNSHOWN: Final = frozenset(
    {tags.BEGIN_STRING, tags.BODY_LENGTH, tags.CHECK_SUM, tags.SENDING_TIME, tags.MSG_TYPE}
    | {tags.SENDER_COMP_ID, tags.TARGET_COMP_ID}
)


class Received:
    """Fields are read by name or by tag: `report["OrdStatus"]` or `report[39]`."""

    __slots__ = ("_message",)

    def __init__(self, message: Message) -> None:
        self._message = message

    def __getitem__(self, field: str | int) -> str:
        if (value := self.get(field)) is None:
            raise KeyError(f"{field_label(tag_of(field))} is not in {self}")
        return value

    def __contains__(self, field: str | int) -> bool:
        return tag_of(field) in self._message

    def get(self, field: str | int) -> str | None:
        return self._message.get(tag_of(field))

    def all(self, field: str | int) -> list[str]:
        """Every value of a field that repeats in a group."""
        wanted = tag_of(field)
        return [value for tag, value in self._message.pairs if tag == wanted]

    def number(self, field: str | int) -> Decimal:
        return Decimal(self[field])

    @property
    def raw(self) -> bytes:
        return self._message.frame

    @property
    def kind(self) -> str:
        """One of KINDS, which are the same in every FIX version, or else its FIX name."""
        message = self._message
        kind = message[tags.MSG_TYPE]
        if kind == MsgType.EXECUTION_REPORT:
            if said := _BY_TRANSACTION.get(message.get(tags.EXEC_TRANS_TYPE, "")):
                return said
            return _BY_EXEC_TYPE.get(message[tags.EXEC_TYPE], self._name)
        if kind == MsgType.TRADE_CAPTURE_ACK:
            return "acknowledged" if message.get(tags.TRD_RPT_STATUS) == "0" else "refused"
        if kind == MsgType.TRADE_CAPTURE_REPORT and tags.TRADE_REPORT_TYPE in message:
            return "deal"
        if kind in _REQUEST_ACKS:
            tag, refused = _REQUEST_ACKS[kind]
            return "refused" if message.get(tag) == refused else "acknowledged"
        if kind == MsgType.SECURITY_STATUS:
            return "halted" if message.get(tags.SECURITY_TRADING_STATUS) == _HALT else "resumed"
        return _BY_MSG_TYPE.get(kind) or self._name

    @property
    def _name(self) -> str:
        kind = self._message[tags.MSG_TYPE]
        return glossary().meanings[tags.MSG_TYPE].get(kind, f"35={kind}")

    def __repr__(self) -> str:
        names = glossary().names
        shown = (
            f"{names.get(tag, tag)}={show_value(tag, value)}"
            for tag, value in self._message.pairs
            if tag not in _UNSHOWN
        )
        return f"{self._name} {' '.join(shown)}"
