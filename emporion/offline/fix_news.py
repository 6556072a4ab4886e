"""What a fill or a capture report tells: a trade, a correction, a cancellation, or nothing."""

from collections.abc import Iterator
from typing import Final

from emporion.files import log_tags
from emporion.files.fix_log import kind_label
from emporion.offline.reported import News
from exchange.base.refusal import Reason
from gateway.codec import tags
from gateway.codec.codes import ExecType, MsgType
from gateway.codec.message import Message

FILL: Final = MsgType.EXECUTION_REPORT
CAPTURE: Final = MsgType.TRADE_CAPTURE_REPORT

_OLD_FILLS: Final = ("1", "2")  # 4.2 has partial fill and fill
_BY_EXEC_TYPE: Final[dict[str, News]] = {
    **dict.fromkeys((*_OLD_FILLS, ExecType.TRADE), News.TRADE),
    ExecType.TRADE_CORRECT: News.CORRECTION,
    ExecType.TRADE_CANCEL: News.CANCELLATION,
}
# ExecTransType and TradeReportTransType; the latter's 4 is a reversal.
_BY_TRANSACTION: Final = {"1": News.CANCELLATION, "2": News.CORRECTION, "4": News.CANCELLATION}
_STATUS: Final = "3"  # ExecTransType
_BY_REPORT_TYPE: Final = {
    **dict.fromkeys(("0", "2"), News.TRADE),
    "5": News.CORRECTION,
    **dict.fromkeys(("6", "7"), News.CANCELLATION),
}
_LEG: Final = "2"  # MultiLegReportingType
_SPREAD: Final = "3"
_LINKS: Final = (tags.SECONDARY_EXEC_ID, tags.TRD_MATCH_ID, tags.ORDER_ID, tags.CL_ORD_ID)


def news_in(messages: list[Message]) -> Iterator[News | str]:
    """For each message of one log, its news, or else the reason to skip it."""
    traders = {m.get(tags.TARGET_COMP_ID) for m in messages if _is_for_a_trader(m)} - {None}
    for message in messages:
        if (kind := message[tags.MSG_TYPE]) == FILL:
            yield _of_fill(message)
        elif kind != CAPTURE:
            yield kind_label(kind)
        elif message.get(tags.SENDER_COMP_ID) in traders:
            yield "a trader's proposal, 35=AE"
        else:
            yield _of_capture(message) or "not a trade, 35=AE"


def _is_for_a_trader(message: Message) -> bool:
    """A TradeCaptureReport that a trader sends only asks for a trade."""
    if message[tags.MSG_TYPE] == MsgType.TRADE_CAPTURE_ACK:
        refused = message.get(tags.EXEC_TYPE) == ExecType.REJECTED and tags.TEXT in message
        return tags.SECONDARY_TRADE_REPORT_ID in message or (refused and _is_ours(message))
    return message[tags.MSG_TYPE] == FILL


def _is_ours(refusal: Message) -> bool:
    """A clearing firm may also refuse a venue's report, but not with one of our codes."""
    return refusal[tags.TEXT].partition(":")[0] in Reason.__members__


def _of_fill(message: Message) -> News | str:
    exec_type, transaction = message.get(tags.EXEC_TYPE), message.get(tags.EXEC_TRANS_TYPE, "")
    traded = bool(message.get(tags.LAST_QTY, "").strip("0. "))
    if exec_type is None and traded:  # before 4.1
        exec_type = ExecType.TRADE
    news = _BY_TRANSACTION.get(transaction) or _BY_EXEC_TYPE.get(exec_type or "")
    if transaction == _STATUS or exec_type == ExecType.STATUS:
        return "order status, 35=8"
    if news is None:
        return f"with a LastQty, but ExecType {exec_type}" if traded else "not a fill, 35=8"
    if not traded and (tags.LAST_QTY in message or message.get(tags.ORD_STATUS) == "0"):
        if news is News.TRADE:
            return "a fill of no quantity"
        if tags.LAST_QTY in message:
            return News.CANCELLATION  # corrected to nothing
    return news


def _of_capture(message: Message) -> News | None:
    if (exec_type := message.get(tags.EXEC_TYPE)) is None:
        news = _BY_REPORT_TYPE.get(message.get(tags.TRADE_REPORT_TYPE, "0"))
    else:
        news = _BY_EXEC_TYPE.get(exec_type)
    transaction = message.get(tags.TRADE_REPORT_TRANS_TYPE, "")
    return _BY_TRANSACTION.get(transaction, news) if news is News.TRADE else news


def is_spread(message: Message) -> bool:
    stated = message.get(log_tags.MULTI_LEG_REPORTING_TYPE)
    return stated == _SPREAD or (stated is None and message.get(tags.SECURITY_TYPE) == "MLEG")


class Legs:
    """The legs of spreads in all the logs of a run. Their summaries must not be booked as well."""

    def __init__(self, reports: list[tuple[Message, News]]) -> None:
        legs = [e for e in reports if e[0].get(log_tags.MULTI_LEG_REPORTING_TYPE) == _LEG]
        summaries = {link for each in reports if is_spread(each[0]) for link in _links(*each)}
        self._links = {link for each in legs for link in _links(*each)}
        self._unlinked = {_scope(*each) for each in legs if summaries.isdisjoint(_links(*each))}

    def cover(self, summary: Message, news: News) -> bool:
        """Whether legs share an id with it, or its sender has legs that day with no summary."""
        linked = not self._links.isdisjoint(_links(summary, news))
        return linked or _scope(summary, news) in self._unlinked


def _scope(message: Message, news: News) -> tuple[object, ...]:
    when = (tags.TRADE_DATE, tags.TRANSACT_TIME, tags.ORIG_SENDING_TIME, tags.SENDING_TIME)
    day = next((message[tag][:8] for tag in when if tag in message), "")
    return message.get(tags.SENDER_COMP_ID), day, news


def _links(message: Message, news: News) -> list[tuple[object, ...]]:
    sender = message.get(tags.SENDER_COMP_ID)
    return [(sender, news, tag, message[tag]) for tag in _LINKS if message.get(tag)]
