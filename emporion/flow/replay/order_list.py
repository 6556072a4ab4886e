"""A table of orders, replaces and cancels."""

from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Final

from emporion.files.securities import DETAIL_COLUMNS, NO_DETAIL, plain_number
from emporion.files.table import Columns, Row, Table
from emporion.flow.replay.flow import Flow, instruction
from emporion_testkit.blotter import Blotter, Request
from exchange.base.units import parse_price
from gateway.codec import tags
from gateway.codec.codes import MsgType

COLUMNS: Final[Columns] = {
    "time": ("timestamp",),
    "session": ("member", "trader", "sender"),
    "action": (),
    "id": ("order", "order id", "client id", "ClOrdID"),
    "symbol": ("instrument", "ticker"),
    "side": (),
    "quantity": ("qty", "size", "OrderQty"),
    "price": ("limit", "limit price"),
    "validity": ("tif", "TimeInForce"),
    "account": (),
    "currency": ("ccy",),
    # In a table of orders, an expiry may be the order's own.
    **(DETAIL_COLUMNS | {"maturity": ("maturity date", "contract month")}),
}
REQUIRED: Final = ("symbol", "side", "quantity", "price")

_ACTIONS: Final = {
    "new": MsgType.NEW_ORDER,
    "replace": MsgType.REPLACE,
    "amend": MsgType.REPLACE,
    "cancel": MsgType.CANCEL,
}
_SIDES: Final = {"buy": "1", "sell": "2", "short": "5", "b": "1", "s": "2", "1": "1", "2": "2"}
_TIMES_IN_FORCE: Final = {"day": "0", "ioc": "3", "fok": "4"}
_ORIGIN: Final = datetime(2000, 1, 1, tzinfo=UTC)


def read_orders(table: Table) -> Flow:
    traders: dict[str, _Trader] = {}
    instructions = []
    today: date = _ORIGIN.date()
    for row in table:
        seconds = None
        if row.get("time"):
            moment = row.moment("time", today)
            today, seconds = moment.date(), (moment.replace(tzinfo=UTC) - _ORIGIN).total_seconds()
        sender = row.text("session") if "session" in table.places else "trader"
        if (trader := traders.get(sender.casefold())) is None:
            trader = traders[sender.casefold()] = _Trader(sender)
        instructions.append(instruction(row.line, seconds, trader.name, trader.request(row)))
    entered = (r for r, e in zip(table, instructions, strict=True) if e.kind == MsgType.NEW_ORDER)
    if unpriced := sum(not row.get("price") for row in entered):
        table.count.notes.append(f"orders with an empty price, sent as market orders: {unpriced:,}")
    if table.ignored:
        table.count.notes.append(f"these columns were not used: {', '.join(table.ignored)}")
    return Flow(instructions, table.count.summary())


def check_symbols(table: Table) -> None:
    """Only the symbol is sent, so new orders that share one must be for one instrument."""
    columns = [each for each in DETAIL_COLUMNS if each in table.places]
    first: dict[tuple[str, str], tuple[str, int]] = {}
    for row in (each for each in table if each.get("action").lower() in ("", "new")):
        for column in columns:
            text = row.get(column).lower()
            detail = "" if text in NO_DETAIL else plain_number(text.replace(",", "."))
            if detail or column != "isin":
                symbol = row.get("symbol")
                known, line = first.setdefault((symbol.casefold(), column), (detail, row.line))
                if known != detail:
                    cause = f"{symbol} is another instrument on line {line}"
                    raise row.fault(column, f"{cause}; give each a symbol of its own")


class _Trader:
    """One sender's orders. In the file an order keeps its id; over FIX each request has its own."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._blotter = Blotter()
        self._latest: dict[str, str] = {}

    def request(self, row: Row) -> Request:
        kind = row.choice("action", _ACTIONS) if row.get("action") else MsgType.NEW_ORDER
        is_new = kind == MsgType.NEW_ORDER
        name = f"line{row.line}" if is_new and not row.get("id") else row.text("id")
        before = self._latest.get(name.casefold(), "")
        if is_new and before:
            raise row.fault("id", f"{self.name} has an order {name} already")
        if not is_new and not before:
            raise row.fault("id", f"{self.name} has no order {name} above this line")
        more = {tags.CL_ORD_ID: name if is_new else f"{name}.{row.line}"}
        if kind == MsgType.CANCEL:
            return self._blotter.cancel(before, more)
        self._latest[name.casefold()] = more[tags.CL_ORD_ID]
        if is_new or row.get("symbol"):
            more[tags.SYMBOL] = row.text("symbol")
        if is_new or row.get("side"):
            more[tags.SIDE] = row.choice("side", _SIDES)
        if row.get("validity"):
            more[tags.TIME_IN_FORCE] = row.choice("validity", _TIMES_IN_FORCE)
        if row.get("account"):
            more[tags.ACCOUNT] = row.text("account")
        if row.get("currency"):
            more[tags.CURRENCY] = row.text("currency")
        if is_new:
            side, symbol = more[tags.SIDE], more[tags.SYMBOL]
            return self._blotter.new(side, _quantity(row), symbol, _price(row), more)
        quantity = _quantity(row) if row.get("quantity") else None
        return self._blotter.replace(before, quantity, _price(row), more)


def _quantity(row: Row) -> int:
    if (quantity := row.whole("quantity")) <= 0:
        raise row.fault("quantity", f"{quantity} is not above zero")
    return quantity


def _price(row: Row) -> Decimal | None:
    if row.get("price").lower() in ("", "market", "mkt"):
        return None
    price = row.decimal("price")
    row.read("price", lambda _: parse_price(f"{price:f}"))
    return price
