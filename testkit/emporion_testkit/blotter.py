"""Builds a trader's order messages, and keeps each order's terms for a replace or a cancel."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import count
from secrets import token_hex
from typing import Final, NamedTuple, TypeAlias

from emporion_testkit import tags
from emporion_testkit.codes import MsgType
from emporion_testkit.glossary import code_of, tag_of
from emporion_testkit.wire import utc_now

Number: TypeAlias = int | str | Decimal
AT_MARKET: Final = "market"
PERCENT: Final = "%"  # ends a price that is a yield
_AUTOMATED: Final = "1"
_MARKET, _LIMIT = "1", "2"
_STOPS: Final = {_MARKET: "3", _LIMIT: "4"}
_EXPIRY: Final = (tags.EXPIRE_DATE, tags.EXPIRE_TIME)
_PER_MESSAGE: Final = (tags.POSS_RESEND, tags.ORIG_CL_ORD_ID, tags.ORDER_ID)


class Request(NamedTuple):
    kind: str
    fields: dict[str, str]  # by tag


def by_tag(fields: Mapping[str, object]) -> dict[str, str]:
    named = ((tag_of(name), format_value(value)) for name, value in fields.items())
    return {tag: code_of(tag, value) for tag, value in named}


def format_value(value: object) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


class Blotter:
    def __init__(self) -> None:
        self._orders: dict[str, dict[str, str]] = {}  # the terms, by each id the order has had
        self._prefix = token_hex(3)  # so that a second run on one venue repeats no id
        self._numbers = count(1)

    def new(
        self, side: str, quantity: Number, symbol: str, price: Number | None, more: dict[str, str]
    ) -> Request:
        terms = {
            tags.HANDL_INST: _AUTOMATED,
            tags.SYMBOL: symbol,
            tags.SIDE: code_of(tags.SIDE, side),
            tags.ORDER_QTY: format_value(quantity),
            **_priced(price),
        }
        return self._remember(MsgType.NEW_ORDER, terms, more)

    def replace(
        self, cl_ord_id: str, quantity: Number | None, price: Number | None, more: dict[str, str]
    ) -> Request:
        terms = self._terms(cl_ord_id) | {tags.ORIG_CL_ORD_ID: cl_ord_id}
        if quantity is not None:
            terms[tags.ORDER_QTY] = format_value(quantity)
        if price is not None:
            terms = _without(terms, tags.PRICE, tags.YIELD) | _priced(price)
        if any(tag in more for tag in (tags.TIME_IN_FORCE, *_EXPIRY)):
            terms = _without(terms, *_EXPIRY)
        return self._remember(MsgType.REPLACE, terms, more)

    def cancel(self, cl_ord_id: str, more: dict[str, str]) -> Request:
        terms = self._about(cl_ord_id, tags.ORDER_QTY) | {tags.ORIG_CL_ORD_ID: cl_ord_id}
        request = self._remember(MsgType.CANCEL, terms, more)
        named = request.fields[tags.CL_ORD_ID]
        self._orders[named] = self._terms(cl_ord_id) | self._orders[named]
        return request

    def status(self, cl_ord_id: str, more: dict[str, str]) -> Request:
        return Request(
            MsgType.STATUS_REQUEST, {tags.CL_ORD_ID: cl_ord_id} | self._about(cl_ord_id) | more
        )

    def _terms(self, cl_ord_id: str) -> dict[str, str]:
        unknown = {tags.SIDE: "1", tags.ORDER_QTY: "1", tags.ORD_TYPE: _MARKET}
        return self._orders.get(cl_ord_id, unknown)

    def _about(self, cl_ord_id: str, *also: str) -> dict[str, str]:
        terms = self._terms(cl_ord_id)
        return {tag: terms[tag] for tag in (tags.SYMBOL, tags.SIDE, *also) if tag in terms}

    def _remember(self, kind: str, terms: dict[str, str], more: dict[str, str]) -> Request:
        fresh = {
            tags.CL_ORD_ID: f"{self._prefix}-{next(self._numbers)}",
            tags.TRANSACT_TIME: utc_now(),
        }
        fields = terms | fresh | more
        if tags.STOP_PX in fields and tags.ORD_TYPE in terms and tags.ORD_TYPE not in more:
            fields[tags.ORD_TYPE] = _STOPS.get(terms[tags.ORD_TYPE], terms[tags.ORD_TYPE])
        self._orders.setdefault(fields[tags.CL_ORD_ID], _without(fields, *_PER_MESSAGE))
        return Request(kind, fields)


def _priced(price: Number | None) -> dict[str, str]:
    if price is None or price == AT_MARKET:
        return {tags.ORD_TYPE: _MARKET}
    limit = format_value(price)
    tag = tags.YIELD if limit.endswith(PERCENT) else tags.PRICE
    return {tags.ORD_TYPE: _LIMIT, tag: limit.removesuffix(PERCENT)}


def _without(fields: dict[str, str], *unwanted: str) -> dict[str, str]:
    return {tag: value for tag, value in fields.items() if tag not in unwanted}
