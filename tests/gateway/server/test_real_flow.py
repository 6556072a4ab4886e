"""LOBSTER's sample of Apple on Nasdaq. The totals come from a separate price-time book."""

import csv
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

FLOW = Path(__file__).parents[4] / "shared/data/lobster-aapl-2012-06-21.csv"
ADD, REDUCE, DELETE, TRADE = "1234"


def instructions():
    """Each is a session, a message type and its fields."""
    orders = {}
    for row, (_, event, name, size, price, side) in enumerate(csv.reader(FLOW.read_text().split())):
        terms = {"ClOrdID": row, "Symbol": "AAPL", "OrdType": "2", "OrderQty": int(size)}
        terms["Price"] = Decimal(price) / 10_000
        ours, theirs = "12" if side == "1" else "21"
        if event == ADD:
            orders[name] = terms | {"Side": ours}
            yield "M1", "D", orders[name]
        elif (before := orders.get(name)) is None:
            continue
        elif event == REDUCE:
            orders[name] = before | {"ClOrdID": row, "OrderQty": before["OrderQty"] - int(size)}
            yield "M1", "G", orders[name] | {"OrigClOrdID": before["ClOrdID"]}
        elif event == DELETE:
            yield "M1", "F", {"ClOrdID": row, "OrigClOrdID": before["ClOrdID"]}
        elif event == TRADE:
            yield "M2", "D", terms | {"Side": theirs, "TimeInForce": "3"}


@pytest.mark.skipif(not FLOW.exists(), reason=f"the LOBSTER sample {FLOW.name} is not here")
async def test_real_order_flow_makes_the_known_trades_and_clears_flat(start_venue):
    venue = start_venue("""
        instruments.AAPL = { market = "EQ", reference_price = "585.00" }
        members.M1.credit_limit = "unlimited"
    """)
    clients = {name: await venue.client(name) for name in ("M1", "M2")}
    flow, last = list(instructions()), clients["M1"]

    for name, kind, body in flow:
        if clients[name] is not last:  # two sockets keep no order between them
            await last.link.sync()
            last = clients[name]
        last.send(kind, **body)
    await last.link.sync()
    await (await venue.operator()).command("close EQ")

    assert len(flow) == 19_195
    for client in clients.values():
        fills = [each for each in await client.drain() if each.kind == "fill"]
        assert len(fills) == 1_181
        assert sum(each.number("LastQty") for each in fills) == 90_512
        value = sum(each.number("LastQty") * each.number("LastPx") for each in fills)
        assert value == Decimal("53070486.14")
    assert len(venue.report("trades")) == 1_181
    totals = Counter()
    for row in venue.report("obligations"):
        totals[row["asset"]] += Decimal(row["amount"])
    assert dict(totals) == {"AAPL": 0, "EUR": 0}
