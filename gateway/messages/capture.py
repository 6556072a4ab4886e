"""TradeCaptureReport (AE): one trade with both its sides, for clearing sessions."""

from datetime import date
from functools import lru_cache
from typing import Final

from exchange.base.units import show_money, show_price
from exchange.model.dropcopy import Party, TradeRecord
from exchange.model.orders import BUY, SELL, Side
from gateway.codec import tags
from gateway.codec.codes import ExecType
from gateway.codec.versions import FIX50SP2, Version
from gateway.codec.wire import fields, timestamp
from gateway.messages.executions import NO_ORDER, side_code

NEGOTIATED: Final = 1  # TrdType: a block trade
CLEARING_FIRM: Final = 4  # PartyRole

_PROPRIETARY: Final = "D"
_EXECUTING_FIRM: Final = 1

_TRADED: Final = fields((tags.TRADE_REPORT_TRANS_TYPE, 0), (tags.EXEC_TYPE, ExecType.TRADE))
_NEW: Final = _TRADED + fields((tags.PREVIOUSLY_REPORTED, "N"))
_AGAIN: Final = _TRADED + fields((tags.PREVIOUSLY_REPORTED, "Y"))
_NEGOTIATED: Final = fields((tags.TRD_TYPE, NEGOTIATED))
_TWO_SIDES: Final = fields((tags.NO_SIDES, 2))


@lru_cache(maxsize=64)
def fix_date(day: date) -> str:
    return day.isoformat().replace("-", "")


def may_see(viewer: str, trade: TradeRecord) -> bool:
    buyer, seller = trade.buyer, trade.seller
    return viewer in ("", buyer.clearer, seller.clearer, buyer.member, seller.member)


def trade_capture(
    version: Version, trade: TradeRecord, settles: date | None, viewer: str, *, again: bool = False
) -> str:
    """A TradeCaptureReport's body. `settles` is None for a cancelled trade.

    A `viewer` that is one clearing member learns nothing of the other side.
    """
    report_id, news = _news(trade, cancelled=settles is None, again=again)
    # 5.0 moved these from each side to the body.
    amount = (
        f"{tags.CURRENCY}={trade.currency}\x01{tags.GROSS_TRADE_AMT}={show_money(trade.value)}\x01"
    )
    in_body, in_side = (amount, "") if version is FIX50SP2 else ("", amount)
    due = f"{tags.SETTL_DATE}={fix_date(settles)}\x01" if settles else ""
    buy, sell = _side(version, BUY, trade.buyer, viewer), _side(version, SELL, trade.seller, viewer)
    return (
        f"{tags.TRADE_REPORT_ID}={report_id}\x01{tags.TRD_MATCH_ID}={trade.id}\x01"
        f"{tags.EXEC_ID}={trade.id}\x01{tags.SYMBOL}={trade.symbol}\x01"
        f"{tags.LAST_QTY}={trade.quantity}\x01{tags.LAST_PX}={show_price(trade.price)}\x01"
        f"{tags.TRADE_DATE}={fix_date(trade.trade_date)}\x01"
        f"{tags.TRANSACT_TIME}={timestamp(trade.time)}\x01"
        f"{due}{news}{_NEGOTIATED * trade.negotiated}"
        f"{in_body}{_TWO_SIDES}{buy}{in_side}{sell}{in_side}"
    )


def _news(trade: TradeRecord, *, cancelled: bool, again: bool) -> tuple[str, str]:
    """The report's id, and the fields that say what became of the report before it."""
    if not (cancelled or trade.revision):
        return str(trade.id), _AGAIN if again else _NEW
    previous = trade.revision - (not cancelled)
    return f"{trade.id}-{'X' if cancelled else trade.revision}", fields(
        (tags.TRADE_REPORT_TRANS_TYPE, 1 if cancelled else 2),
        (tags.EXEC_TYPE, ExecType.TRADE_CANCEL if cancelled else ExecType.TRADE_CORRECT),
        (tags.TRADE_REPORT_REF_ID, f"{trade.id}-{previous}" if previous else trade.id),
        (tags.PREVIOUSLY_REPORTED, "Y"),
    )


def _side(version: Version, side: Side, party: Party, viewer: str) -> str:
    if viewer and viewer not in (party.clearer, party.member):
        return fields((tags.SIDE, side_code(side, False)), (tags.ORDER_ID, NO_ORDER))
    order = f"{tags.ORDER_ID}={party.order_id}\x01{tags.CL_ORD_ID}={party.cl_ord_id}\x01"
    firms = _firms(party.member, party.clearer, party.account)
    rest = firms + order if version is FIX50SP2 else order + firms
    return f"{tags.SIDE}={side_code(side, party.short)}\x01{rest}"


@lru_cache(maxsize=1024)
def _firms(member: str, clearer: str, account: str) -> str:
    firms = party_fields((member, _EXECUTING_FIRM), (clearer, CLEARING_FIRM))
    return firms + fields((tags.ACCOUNT, account))


def party_fields(*firms: tuple[str, int]) -> str:
    """Each is a name and a role."""
    return fields((tags.NO_PARTY_IDS, len(firms))) + "".join(
        fields((tags.PARTY_ID, name), (tags.PARTY_ID_SOURCE, _PROPRIETARY), (tags.PARTY_ROLE, role))
        for name, role in firms
    )
