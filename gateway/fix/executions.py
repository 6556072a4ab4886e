"""Execution reports, spelt correctly for each FIX version."""

from typing import Final

from exchange.orders import BUY, Order, Status
from exchange.refusal import Refusal
from exchange.units import Price, Time, show_price
from gateway.fix import limits, tags
from gateway.fix.codes import ExecType, OrdStatus
from gateway.fix.labels import read_parties, spell_parties
from gateway.fix.message import Message
from gateway.fix.orders_in import VALIDITIES
from gateway.fix.reasons import order_reason
from gateway.fix.versions import FIX42, Version
from gateway.fix.wire import fields, template, timestamp

NO_ORDER: Final = "NONE"
STATUS_EXEC_ID: Final = "0"  # the standard's id for a report that records no event

_FINISHED: Final = {
    Status.FILLED: OrdStatus.FILLED,
    Status.CANCELLED: OrdStatus.CANCELED,
    Status.EXPIRED: OrdStatus.EXPIRED,
}
_TIME_IN_FORCE: Final = {validity: code for code, validity in VALIDITIES.items()}
_REPORT: Final = template(
    tags.ORDER_ID,
    tags.CL_ORD_ID,
    tags.EXEC_ID,
    tags.EXEC_TYPE,
    tags.ORD_STATUS,
    tags.SYMBOL,
    tags.SIDE,
    tags.ORDER_QTY,
    tags.TIME_IN_FORCE,
    tags.LEAVES_QTY,
    tags.CUM_QTY,
    tags.AVG_PX,
    tags.TRANSACT_TIME,
)
_MARKET: Final = fields((tags.ORD_TYPE, "1"))
_LIMIT: Final = fields((tags.ORD_TYPE, "2")) + template(tags.PRICE)
_FILL: Final = template(tags.LAST_PX, tags.LAST_QTY, tags.TRADE_DATE)
_FILL_IDS: Final = template(tags.SECONDARY_EXEC_ID)
_NO_FILL: Final = fields((tags.LAST_PX, 0), (tags.LAST_QTY, 0))
_LIQUIDITY: Final = template(tags.LAST_LIQUIDITY_IND)


def order_status(order: Order) -> str:
    if order.leaves:
        return OrdStatus.PARTIALLY_FILLED if order.filled else OrdStatus.NEW
    return _FINISHED[order.status]


def side_code(side: int, short: bool) -> str:
    return "1" if side is BUY else "5" if short else "2"


def execution(version: Version, order: Order, exec_type: str, exec_id: str, more: str = "") -> str:
    ticket, status = order.ticket, order_status(order)
    if version is FIX42:
        exec_type, status, transaction = _for_fix42(exec_type, status)
        more += transaction
    if ticket.account:
        more += fields((tags.ACCOUNT, ticket.account))
    if ticket.parties:
        more += spell_parties(ticket.parties, version)
    return (
        _REPORT
        % (
            order.id,
            ticket.client_id,
            exec_id,
            exec_type,
            status,
            ticket.symbol,
            side_code(ticket.side, ticket.short),
            ticket.quantity,
            _TIME_IN_FORCE[ticket.validity],
            order.leaves,
            order.filled,
            show_price(order.average_price) if order.filled else 0,
            timestamp(order.updated),
        )
        + (_MARKET if order.price is None else _LIMIT % show_price(order.price))
        + more
    )


def fill_fields(
    version: Version, trade_id: int, price: Price, quantity: int, day: str, took: bool | None
) -> str:
    """`took` says whether this side was the incoming order; None in an auction."""
    fill = _FILL % (show_price(price), quantity, day)
    if version is FIX42:
        return fill
    return fill + _FILL_IDS % trade_id + ("" if took is None else _LIQUIDITY % (2 if took else 1))


def refusal_fields(version: Version, refusal: Refusal) -> str:
    return fields((tags.ORD_REJ_REASON, order_reason(refusal, version)), (tags.TEXT, refusal))


def no_order(
    version: Version, request: Message, exec_type: str, exec_id: str, now: Time, more: str
) -> str:
    """A report on an order that does not exist. It can only repeat what the request said."""
    transaction = ""
    if version is FIX42:
        exec_type, _, transaction = _for_fix42(exec_type, OrdStatus.REJECTED)
    side = request.get(tags.SIDE, "")
    if len(side) != 1 or side not in ("123456789" if version is FIX42 else "123456789ABCDEFG"):
        side = "7"  # undisclosed
    try:
        parties = spell_parties(read_parties(request), version)
    except Refusal:
        parties = ""
    echoed = (tags.CL_ORD_ID, tags.ACCOUNT, tags.SECURITY_ID, tags.ORDER_QTY, tags.PRICE)
    return (
        fields(
            (tags.ORDER_ID, NO_ORDER),
            (tags.EXEC_ID, exec_id),
            (tags.EXEC_TYPE, exec_type),
            (tags.ORD_STATUS, OrdStatus.REJECTED),
            (tags.SYMBOL, request.get(tags.SYMBOL, "[N/A]")[: limits.FIELD_CHARACTERS]),
            (tags.SIDE, side),
            *((tag, request.get(tag, "")[: limits.FIELD_CHARACTERS]) for tag in echoed),
            (tags.LEAVES_QTY, 0),
            (tags.CUM_QTY, 0),
            (tags.AVG_PX, 0),
            (tags.TRANSACT_TIME, timestamp(now)),
        )
        + transaction
        + parties
        + more
    )


def _for_fix42(exec_type: str, status: str) -> tuple[str, str, str]:
    """4.2 has ExecTransType, no ExecType for a trade or a status, and an OrdStatus of Replaced.

    It also expects LastShares and LastPx in every report but a status.
    """
    transaction = fields((tags.EXEC_TRANS_TYPE, "3" if exec_type == ExecType.STATUS else "0"))
    if exec_type in (ExecType.TRADE, ExecType.STATUS):
        return status, status, transaction
    if exec_type == ExecType.REPLACED and status == OrdStatus.NEW:
        status = OrdStatus.REPLACED
    return exec_type, status, transaction + _NO_FILL
