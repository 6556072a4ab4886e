"""Each message goes to the call that it is meant for, whatever else the client is doing."""

import asyncio

import pytest

from gateway.codec.versions import Version


@pytest.fixture(params=["4.2", "4.4"])
async def trader(start_venue, request):
    return await start_venue(f'sessions.M1.fix = "{request.param}"').trader("M1")


def kinds(messages):
    return [each.kind for each in messages]


def ask_for_status(trader, cl_ord_id):
    trader.send("OrderStatusRequest", ClOrdID=cl_ord_id, Symbol="AAA", Side="Buy")


async def test_an_order_does_not_take_the_status_of_another(trader):
    await trader.buy(100, "AAA", "9.90", ClOrdID="first")

    ask_for_status(trader, "first")
    second = await trader.buy(200, "AAA", "9.80", ClOrdID="second")

    assert (second.kind, second["ClOrdID"]) == ("new", "second")
    assert [(each.kind, each["ClOrdID"]) for each in await trader.drain()] == [("status", "first")]


async def test_each_status_call_gets_its_own_order_even_by_an_earlier_id(trader):
    for name, quantity in (("a", 100), ("b", 200), ("c", 300)):
        await trader.buy(quantity, "AAA", "9.90", ClOrdID=name)
    await trader.replace("a", price="9.80", ClOrdID="a2")

    ask_for_status(trader, "c")
    replies = await asyncio.gather(trader.status("a"), trader.status("b"), trader.status("none"))

    assert [each["ClOrdID"] for each in replies] == ["a2", "b", "none"]
    assert [each["ClOrdID"] for each in await trader.drain()] == ["c"]


async def test_a_possible_resend_gets_the_status_of_its_own_order(trader):
    await trader.buy(100, "AAA", "9.90", ClOrdID="a")
    await trader.buy(200, "AAA", "9.90", ClOrdID="b")

    ask_for_status(trader, "b")
    reply = await trader.buy(100, "AAA", "9.90", ClOrdID="a", PossResend=True)

    assert (reply.kind, reply["ClOrdID"]) == ("status", "a")


async def test_a_reused_id_gets_the_refusal_and_not_the_first_acknowledgement(trader):
    terms = {"Symbol": "AAA", "Side": 1, "OrderQty": 100, "OrdType": 2, "Price": "9.90"}
    trader.send("D", ClOrdID="a", HandlInst=1, TransactTime="20270304-10:00:00", **terms)

    again = await trader.buy(100, "AAA", "9.90", ClOrdID="a")

    assert again["Text"].startswith("DUPLICATE_ID")
    assert kinds(await trader.drain()) == ["new"]


@pytest.mark.parametrize("version", Version)
async def test_a_status_call_does_not_take_an_unsolicited_cancellation(start_venue, version):
    venue = start_venue(f'sessions.M1.fix = "{version}"')
    trader, operator = await venue.trader("M1"), await venue.operator()
    order = await trader.buy(100, "AAA", "9.90")
    await operator.command("fault-withhold M1")
    await operator.command("fault-cancel M1")

    asking = asyncio.create_task(trader.status(order))
    await asyncio.sleep(0)  # lets the task send
    await trader.drain()
    await operator.command("fault-clear M1")

    assert (await asking).kind == "status"
    assert kinds(await trader.drain()) == ["cancelled"]


async def test_a_status_call_does_not_take_a_mass_status_report(venue):
    trader = await venue.trader("M1")
    await trader.buy(100, "AAA", "9.90", ClOrdID="a")
    await trader.buy(200, "AAA", "9.90", ClOrdID="b")

    trader.send("AF", MassStatusReqID="all", MassStatusReqType=7)
    reply = await trader.status("b")

    assert reply["ClOrdID"] == "b"
    assert "MassStatusReqID" not in reply


async def test_a_reply_is_found_after_another_call_has_taken_an_older_message(venue):
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    await buyer.buy(100, "AAA", "10.00")
    await seller.sell(100, "AAA")
    await buyer.connection.sync()

    order, fill = await asyncio.gather(buyer.buy(50, "AAA", "9.90"), buyer.receive("fill"))

    assert (order.kind, order.number("OrderQty"), fill.number("LastQty")) == ("new", 50, 100)


async def test_a_receive_that_waits_already_does_not_take_a_reply(venue):
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    await seller.sell(100, "AAA", "10.00")

    replies = await asyncio.gather(buyer.receive(), buyer.buy(100, "AAA", "10.00"))

    assert kinds(replies) == ["fill", "new"]


async def test_drain_leaves_what_other_calls_wait_for(venue):
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    for price in ("10.00", "10.01", "10.02"):
        await seller.sell(10, "AAA", price)

    first, second, order, rest = await asyncio.gather(
        buyer.receive("fill"), buyer.receive("fill"), buyer.buy(30, "AAA", "10.02"), buyer.drain()
    )

    assert order.kind == "new"
    assert [each["LastPx"] for each in (first, second, *rest)] == ["10.00", "10.01", "10.02"]
    assert buyer.inbox == []


async def test_the_reply_to_a_cancelled_call_stays_in_the_inbox(venue):
    trader = await venue.trader("M1")
    buying = asyncio.create_task(trader.buy(100, "AAA", "9.90"))
    await asyncio.sleep(0)  # lets the task send

    buying.cancel()

    assert (await trader.receive("new")).number("OrderQty") == 100


async def test_many_requests_at_once_each_get_their_own_reply(venue):
    trader, operator = await venue.trader("M1"), await venue.operator()

    orders = await asyncio.gather(*(trader.buy(n, "AAA", "9.90") for n in range(1, 21)))
    books = await asyncio.gather(operator.command("book AAA"), operator.command("book BBB"))

    assert [each.number("OrderQty") for each in orders] == list(range(1, 21))
    assert books == ["buy 210 @ 9.90", "empty"]
