"""TradeCaptureReport (AE): one trade with both its sides, for clearing sessions."""

from datetime import date
from typing import Final

from exchange.dropcopy import Party
from exchange.events import Cleared
from exchange.orders import BUY, SELL, Side
from exchange.units import show_money, show_price
from gateway.fix import tags
from gateway.fix.codes import ExecType
from gateway.fix.executions import NO_ORDER, side_code
from gateway.fix.versions import FIX50SP2, Version
from gateway.fix.wire import fields, timestamp

_PROPRIETARY: Final = "D"
_EXECUTING_FIRM: Final = 1
_CLEARING_FIRM: Final = 4


def fix_date(day: date) -> str:
    return day.isoformat().replace("-", "")


def trade_capture(version: Version, cleared: Cleared, viewer: str) -> str:
    """A `viewer` that is one clearing member learns nothing of the other side."""
    trade = cleared.trade
    # 5.0 moved these from each side to the body.
    amount = fields(
        (tags.CURRENCY, trade.currency), (tags.GROSS_TRADE_AMT, show_money(trade.value))
    )
    in_body, in_side = (amount, "") if version is FIX50SP2 else ("", amount)
    return (
        fields(
            (tags.TRADE_REPORT_ID, trade.id),
            (tags.TRADE_REPORT_TRANS_TYPE, 0),
            (tags.EXEC_TYPE, ExecType.TRADE),
            (tags.TRD_MATCH_ID, trade.id),
            (tags.EXEC_ID, trade.id),
            (tags.PREVIOUSLY_REPORTED, "N"),
            (tags.SYMBOL, trade.symbol),
            (tags.LAST_QTY, trade.quantity),
            (tags.LAST_PX, show_price(trade.price)),
            (tags.TRADE_DATE, fix_date(trade.trade_date)),
            (tags.TRANSACT_TIME, timestamp(trade.time)),
            (tags.SETTL_DATE, fix_date(cleared.settlement_date)),
        )
        + in_body
        + fields((tags.NO_SIDES, 2))
        + _side(version, BUY, trade.buyer, viewer, in_side)
        + _side(version, SELL, trade.seller, viewer, in_side)
    )


def _side(version: Version, side: Side, party: Party, viewer: str, amount: str) -> str:
    if viewer and viewer not in (party.clearer, party.member):
        return fields((tags.SIDE, side_code(side, False)), (tags.ORDER_ID, NO_ORDER)) + amount
    order = fields((tags.ORDER_ID, party.order_id), (tags.CL_ORD_ID, party.client_id))
    firms = fields((tags.NO_PARTY_IDS, 2))
    for name, role in ((party.member, _EXECUTING_FIRM), (party.clearer, _CLEARING_FIRM)):
        firms += fields(
            (tags.PARTY_ID, name), (tags.PARTY_ID_SOURCE, _PROPRIETARY), (tags.PARTY_ROLE, role)
        )
    firms += fields((tags.ACCOUNT, party.account))
    rest = firms + order if version is FIX50SP2 else order + firms
    return fields((tags.SIDE, side_code(side, party.short))) + rest + amount
