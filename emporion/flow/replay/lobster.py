"""LOBSTER's message files: one member rests the orders, and a second trades against them."""

from decimal import Decimal
from typing import Final

from emporion.files.table import Table
from emporion.flow.replay.flow import Flow, instruction
from emporion_testkit.blotter import Blotter
from gateway.codec import tags

COLUMNS: Final = ("time", "event", "order", "size", "price", "direction")
MAKER: Final = "maker"
TAKER: Final = "taker"

_ADD, _REDUCE, _DELETE, _TRADE, _LAST_EVENT = 1, 2, 3, 4, 7
_NOT_PLAYED: Final = {5: "a hidden trade", 6: "a cross", 7: "a halt"}
_SIDES: Final = {1: ("buy", "sell"), -1: ("sell", "buy")}
_IOC: Final = {tags.TIME_IN_FORCE: "3"}


def read_lobster(table: Table, symbol: str) -> Flow:
    blotter, instructions = Blotter(), []
    orders: dict[str, tuple[str, int]] = {}  # the latest ClOrdID and the total quantity
    for row in table:
        seconds, event = float(row.decimal("time")), row.whole("event")
        if not _ADD <= event <= _LAST_EVENT:
            raise row.fault("event", f"{event} is not between {_ADD} and {_LAST_EVENT}")
        if event > _TRADE:
            row.skip(_NOT_PLAYED[event])
            continue
        name, size, price = row.text("order"), row.whole("size"), row.whole("price")
        for column, value in (("size", size), ("price", price)):
            if value <= 0:
                raise row.fault(column, f"{value} is not above zero")
        if (sides := _SIDES.get(row.whole("direction"))) is None:
            raise row.fault("direction", "it must be 1 (buy) or -1 (sell)")
        if event != _ADD and name not in orders:
            row.skip("for an order that the file never added")
            continue
        cl_ord_id, limit = str(row.line), Decimal(price) / 10_000
        named = {tags.CL_ORD_ID: cl_ord_id}
        if event == _ADD:
            orders[name] = cl_ord_id, size
            request = blotter.new(sides[0], size, symbol, limit, named)
        elif event == _REDUCE:
            before, total = orders[name]
            orders[name] = cl_ord_id, total - size
            request = blotter.replace(before, total - size, None, named)
        elif event == _DELETE:
            request = blotter.cancel(orders[name][0], named)
        else:
            request = blotter.new(sides[1], size, symbol, limit, named | _IOC)
        sender = TAKER if event == _TRADE else MAKER
        instructions.append(instruction(row.line, seconds, sender, request))
    return Flow(instructions, table.count.summary())
