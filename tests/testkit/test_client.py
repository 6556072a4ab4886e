from decimal import Decimal

import pytest

from emporion_testkit import CommandRefused, Disconnected, LogonRefused


async def test_an_order_is_followed_through_its_ids(venue):
    trader = await venue.trader("M1")

    order = await trader.buy(100, "AAA", Decimal("10.00"), Account="A1")
    amended = await trader.replace(order, price="10.05")
    status = await trader.status(amended)
    cancelled = await trader.cancel(amended)

    replies = (order, amended, status, cancelled)
    assert [each.kind for each in replies] == ["new", "replaced", "status", "cancelled"]
    assert (status.number("OrderQty"), status.number(44)) == (100, Decimal("10.05"))
    assert await trader.drain() == []


async def test_a_trader_fetches_the_fill_that_it_missed(venue):
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    await buyer.buy(100, "AAA", "10.00")
    await buyer.log_out()
    await seller.sell(100, "AAA")

    with pytest.raises(Disconnected, match="M1 is not connected"):
        await buyer.drain()
    await buyer.log_on()

    assert (await buyer.receive("fill", OrdStatus="Filled")).number("LastQty") == 100


async def test_each_error_names_its_cause(venue):
    trader, operator = await venue.trader("M1"), await venue.operator()
    await operator.command("halt AAA")
    await trader.connection.sync()

    with pytest.raises(TimeoutError, match=r"(?s)waited 0.01s for fill.*SecurityStatus"):
        await trader.receive("fill", timeout=0.01)
    with pytest.raises(ValueError, match="LeavesQty"):
        await trader.receive("fill", LeavesQuantity=1)
    with pytest.raises(CommandRefused, match="ZZZ"):
        await operator.command("halt ZZZ")
    with pytest.raises(LogonRefused, match="M2 could not log on"):
        await venue.trader("M2", password="wrong")


async def test_a_logon_returns_when_each_side_has_missed_messages(venue):
    trader = await venue.trader("M1")
    await trader.buy(1, "AAA", "9.90", ClOrdID="A")
    trader.connection.wire.transport.close()
    trader.send("D", ClOrdID="B", Symbol="AAA", Side="1", OrderQty=1, OrdType="2", Price="9.90")
    trader.connection.next_in = 2  # as if nothing had come since the Logon
    venue.kill()
    venue.start()

    await trader.log_on()

    assert [order["client_id"] for order in venue.report("orders")] == ["A", "B"]
