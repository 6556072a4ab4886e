"""Trades from FIX logs: ExecutionReport fills and TradeCaptureReports, and what became of them."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Final

from msgspec.structs import replace

from emporion.files.fix_log import read_fix_log
from emporion.offline import fix_fields as read
from emporion.offline.reported import Faults, Firm, News, Reported
from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.refusal import Reason
from exchange.model.orders import BUY, SELL, Side
from gateway.codec import tags
from gateway.codec.codes import ExecType
from gateway.codec.glossary import field_label
from gateway.codec.message import Message
from gateway.messages.capture import NEGOTIATED

_FILL: Final = "8"
_CAPTURE: Final = "AE"
_CAPTURE_ACK: Final = "AR"
_BY_EXEC_TYPE: Final[dict[str, News]] = {
    **dict.fromkeys(("1", "2", ExecType.TRADE), News.TRADE),  # 4.2 has partial fill and fill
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
_TRADE_IDS: Final = (tags.TRD_MATCH_ID, tags.TRADE_ID, tags.SECONDARY_EXEC_ID)
_OUR_EXEC_ID: Final = re.compile(r"([0-9]+)[BS](-[0-9X-]+)?")  # in 4.2 it alone names the trade


class FixLogs:
    """One for all the logs of a run, as a cancellation may refer to an earlier file."""

    def __init__(self, calendar: Calendar, members: Mapping[str, str], faults: Faults) -> None:
        self._calendar, self._faults = calendar, faults
        self._members = members  # by CompID
        self._trade_ids: dict[tuple[str, str, str], str] = {}  # by type, receiver and report id

    def read(self, path: Path, encoding: str | None) -> Iterator[Reported]:
        wanted = (_FILL, _CAPTURE, _CAPTURE_ACK)
        log = [each for each in read_fix_log(path, encoding) if each[1][tags.MSG_TYPE] in wanted]
        traders = {m.get(tags.TARGET_COMP_ID) for _, m in log if _is_for_a_trader(m)} - {None}
        for line, message in log:
            asks = (
                message[tags.MSG_TYPE] == _CAPTURE and message.get(tags.SENDER_COMP_ID) in traders
            )
            if not asks and (news := _news(message)):
                try:
                    yield self._reported(f"{path}:{line}", message, news)
                except ValueError as error:
                    self._faults.add(f"{path}:{line}", error)

    def _reported(self, place: str, message: Message, news: News) -> Reported:
        trade_id = self._trade_id(message, news)
        if news is News.CANCELLATION:
            return Reported(place, trade_id, news, 0)
        sent = (tags.ORIG_SENDING_TIME, tags.SENDING_TIME)
        time = read.first(message, read.moment, tags.TRANSACT_TIME, *sent)
        terms, firms = read.terms(message, time, self._calendar), self._firms(message)
        if news is News.CORRECTION:
            time = read.first(message, read.moment, *sent, tags.TRANSACT_TIME)
        # In a fill, GrossTradeAmt may be the whole order's.
        whole = message[tags.MSG_TYPE] == _CAPTURE
        return Reported(
            *(place, trade_id, news, time, terms, firms.get(BUY), firms.get(SELL)),
            value=read.optional(message, tags.GROSS_TRADE_AMT, values.money) if whole else None,
            currency=read.optional(message, tags.CURRENCY, values.currency) or "",
            settles=read.optional(message, tags.SETTL_DATE, read.day),
            negotiated=message.get(tags.TRD_TYPE) == str(NEGOTIATED),
        )

    def _trade_id(self, message: Message, news: News) -> str:
        kind = message[tags.MSG_TYPE]
        own, refers = (
            (tags.EXEC_ID, tags.EXEC_REF_ID)
            if kind == _FILL
            else (tags.TRADE_REPORT_ID, tags.TRADE_REPORT_REF_ID)
        )
        scope = (kind, message.get(tags.TARGET_COMP_ID, ""))
        report_id = read.first(message, str, own)
        found = next((message[tag] for tag in _TRADE_IDS if message.get(tag)), None)
        if not found and kind == _FILL and (ours := _OUR_EXEC_ID.fullmatch(report_id)):
            found = ours[1]
        if news is News.TRADE:
            found = found or message.get(tags.EXEC_ID) or report_id
        else:
            earlier = message.get(refers, report_id)
            if not (found := self._trade_ids.get((*scope, earlier), found)):
                raise ValueError(f"{field_label(refers)}: no earlier report has the id {earlier}")
        self._trade_ids[*scope, report_id] = found
        return found

    def _firms(self, message: Message) -> dict[Side, Firm]:
        receiver = message.get(tags.TARGET_COMP_ID, "")
        if message[tags.MSG_TYPE] == _FILL:
            firm = read.firm(message.pairs)
            member = self._members.get(receiver) or firm.member or receiver
            found = {read.first(message, read.side_of, tags.SIDE): replace(firm, member=member)}
        else:
            entries = read.sides(message)
            found = {read.side_of(each[0][1]): read.firm(each) for each in entries}
            if len(found) < len(entries):
                raise ValueError("it has more than one buyer or seller")
            if len(found) == 1:
                member = self._members.get(receiver, receiver)
                found = {s: replace(f, member=f.member or member) for s, f in found.items()}
        if not (named := {side: firm for side, firm in found.items() if firm.member}):
            raise ValueError(f"no side names its executing firm ({field_label(tags.PARTY_ROLE)} 1)")
        for firm in named.values():
            for code in (firm.member, firm.clearer or firm.member):
                values.name(code)
        return named


def _is_for_a_trader(message: Message) -> bool:
    """A TradeCaptureReport that a trader sends only asks for a trade."""
    if message[tags.MSG_TYPE] == _CAPTURE_ACK:
        refused = message.get(tags.EXEC_TYPE) == ExecType.REJECTED and tags.TEXT in message
        return tags.SECONDARY_TRADE_REPORT_ID in message or (refused and _is_ours(message))
    return message[tags.MSG_TYPE] == _FILL


def _is_ours(refusal: Message) -> bool:
    """A clearing firm may also refuse a venue's report, but not with one of our codes."""
    return refusal[tags.TEXT].partition(":")[0] in Reason.__members__


def _news(message: Message) -> News | None:
    kind, exec_type = message[tags.MSG_TYPE], message.get(tags.EXEC_TYPE)
    if kind == _FILL:
        transaction = message.get(tags.EXEC_TRANS_TYPE, "")
        if exec_type is None and message.get(tags.LAST_QTY, "").strip("0."):  # before 4.1
            exec_type = ExecType.TRADE
        news = _BY_TRANSACTION.get(transaction) or _BY_EXEC_TYPE.get(exec_type or "")
        return None if transaction == _STATUS else news
    if kind != _CAPTURE:
        return None
    if exec_type is None:
        news = _BY_REPORT_TYPE.get(message.get(tags.TRADE_REPORT_TYPE, "0"))
    else:
        news = _BY_EXEC_TYPE.get(exec_type)
    transaction = message.get(tags.TRADE_REPORT_TRANS_TYPE, "")
    return _BY_TRANSACTION.get(transaction, news) if news is News.TRADE else news
