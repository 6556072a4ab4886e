"""TradeCaptureReportRequest (AD), and its acknowledgement (AQ)."""

from datetime import date
from typing import Final, NamedTuple

from exchange.base.refusal import Reason, Refusal
from exchange.model.dropcopy import TradeRecord
from exchange.refdata.setup import Setup
from gateway.codec import tags
from gateway.codec.message import Message
from gateway.codec.wire import fields
from gateway.messages.deals_in import read_trade_id
from gateway.messages.orders_in import read_symbol

NO_SYMBOL: Final = "[N/A]"
ACCEPTED: Final = 0
COMPLETED: Final = 1
_REFUSED: Final = 2

_STANDARD_TYPES: Final = range(5)
_OFFERED_TYPES: Final = (0, 1)  # all trades, and matched ones, which here are the same
_UNSUBSCRIBE: Final = "2"
_RESULTS: Final = {Reason.UNKNOWN_SYMBOL: 1, Reason.UNSUPPORTED: 8}


class Wanted(NamedTuple):
    first_day: date
    last_day: date
    symbol: str  # empty for any
    trade_id: int | None

    def matches(self, trade: TradeRecord) -> bool:
        in_days = self.first_day <= trade.trade_date <= self.last_day
        return in_days and self.symbol in ("", trade.symbol)


def read_wanted(request: Message, setup: Setup) -> Wanted:
    if int(request[tags.TRADE_REQUEST_TYPE]) not in _OFFERED_TYPES:
        raise Refusal(Reason.UNSUPPORTED, "TradeRequestType (569) must be 0 or 1")
    if request.get(tags.SUBSCRIPTION_REQUEST_TYPE) == _UNSUBSCRIBE:
        raise Refusal(Reason.UNSUPPORTED, "a clearing session is always sent its new trades")
    days = [_day(value) for tag, value in request.pairs if tag == tags.TRADE_DATE]
    if len(days) > 2:
        raise Refusal(Reason.INVALID, "give one TradeDate (75), or the first and the last")
    trade_id = read_trade_id(request)
    if trade_id is None and (named := request.get(tags.TRD_MATCH_ID, request.get(tags.TRADE_ID))):
        raise Refusal(Reason.UNKNOWN_TRADE, f"{named} is not a trade's id")
    first, last = min(days, default=date.min), max(days, default=date.max)
    return Wanted(first, last, read_any_symbol(request, setup), trade_id)


def read_any_symbol(request: Message, setup: Setup) -> str:
    """Empty if the request names no instrument."""
    if (symbol := read_symbol(request, setup, NO_SYMBOL)) == NO_SYMBOL:
        return ""
    if symbol not in setup.instruments:
        raise Refusal(Reason.UNKNOWN_SYMBOL, f"{symbol} is not listed")
    return symbol


def trades_ack(request: Message, status: int, count: int | None = None) -> str:
    return _ack(request, status, 0) + fields((tags.TOT_NUM_TRADE_REPORTS, count))


def trades_refused(request: Message, refusal: Refusal) -> str:
    return _ack(request, _REFUSED, _RESULTS.get(refusal.reason, 99)) + fields((tags.TEXT, refusal))


def _ack(request: Message, status: int, result: int) -> str:
    kind = int(request[tags.TRADE_REQUEST_TYPE])
    return fields(
        (tags.TRADE_REQUEST_ID, request[tags.TRADE_REQUEST_ID]),
        (tags.TRADE_REQUEST_TYPE, kind if kind in _STANDARD_TYPES else 0),
        (tags.TRADE_REQUEST_RESULT, result),
        (tags.TRADE_REQUEST_STATUS, status),
        (tags.SYMBOL, NO_SYMBOL),
    )


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise Refusal(Reason.INVALID, f"TradeDate (75): {text} is not like 20270304") from None
