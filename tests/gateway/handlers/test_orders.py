from decimal import Decimal

SIBLING = 'sessions.M1B.member = "M1"'


def values(message, *tags):
    return tuple(message.get(tag) for tag in tags)


def code(message):
    return message["Text"].split(":")[0]


async def test_an_order_is_reported_from_entry_to_cancel(venue):
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    state = ("ExecType", "OrdStatus", "ClOrdID", "OrigClOrdID", "CumQty", "LeavesQty")

    new = await buyer.buy(100, "AAA", "10.00", ClOrdID="A", Account="ACC")
    await seller.sell(30, "AAA", "9.99")
    fill = await buyer.receive("fill")
    replaced = await buyer.replace("A", 80, "10.01", ClOrdID="B")
    await seller.sell(10, "AAA")
    status = await buyer.status("B", OrdStatusReqID="Q")
    buyer.send("H", ClOrdID="A")
    by_old_id = await buyer.receive("status")
    stale = await buyer.cancel("A")
    cancelled = await buyer.cancel("B", ClOrdID="C")
    late = await buyer.replace("B", 90)

    assert values(new, *state) == ("0", "0", "A", None, "0", "100")
    assert values(fill, *state) == ("F", "1", "A", None, "30", "70")
    assert values(fill, "LastQty", "LastLiquidityInd", "TradeDate") == ("30", "1", "20270304")
    assert values(replaced, *state) == ("5", "1", "B", "A", "30", "50")
    assert values(status, *state, "OrdStatusReqID") == ("I", "1", "B", None, "40", "40", "Q")
    assert values(by_old_id, *state) == values(status, *state)
    assert status.number("AvgPx") == Decimal("10.0025")
    assert values(stale, "MsgType", "OrigClOrdID", "CxlRejResponseTo") == ("9", "B", "1")
    assert values(cancelled, *state, "Account") == ("4", "4", "C", "B", "40", "0", "ACC")
    assert values(late, "OrdStatus", "CxlRejReason", "CxlRejResponseTo") == ("4", "0", "2")
    assert code(late) == "TOO_LATE"


async def test_each_refusal_has_its_code_and_standard_reason(venue):
    trader, operator = await venue.trader("M1"), await venue.operator()
    resting = await trader.buy(10, "AAA", "10.00", ClOrdID="A")

    def reason(message):
        tag = {"8": "OrdRejReason", "9": "CxlRejReason", "j": "BusinessRejectReason"}
        return f"{message['MsgType']} {code(message)} {message[tag[message['MsgType']]]}"

    async def entered(quantity=10, symbol="AAA", price="10.00", **more):
        return reason(await trader.buy(quantity, symbol, price, **more))

    async def replaced(quantity=None, price=None, **more):
        return reason(await trader.replace(resting, quantity, price, **more))

    assert await entered(symbol="ZZZ") == "8 UNKNOWN_SYMBOL 1"
    assert await entered(ClOrdID="A") == "8 DUPLICATE_ID 6"
    for price in ("10.005", "10.0000000001"):
        assert await entered(price=price) == "8 TICK 99"
    for price in ("13.01", "6.99", "0", "-10"):
        assert await entered(price=price) == "8 PRICE_BAND 99"
    for quantity in (0, -1, "1.5", 10**30):
        assert await entered(quantity) == "8 QUANTITY 13"
    assert await entered(1_000_000) == "8 CREDIT_LIMIT 3"
    for terms in ({"OrdType": "P"}, {"TimeInForce": "9"}, {"Side": "8"}, {"ExecInst": "G"}):
        assert await entered(**terms) == "8 UNSUPPORTED 11"
    assert await entered(price=None, OrdType="2") == "8 INVALID 99"
    assert await entered(Account="x" * 257) == "j INVALID 0"
    assert reason(await trader.status("NEVER")) == "8 UNKNOWN_ORDER 5"
    assert reason(await trader.cancel("NEVER")) == "9 UNKNOWN_ORDER 1"
    assert await replaced(ClOrdID="A") == "9 DUPLICATE_ID 6"
    assert await replaced(price="10.005") == "9 TICK 2"
    assert await replaced(price="13.01") == "9 PRICE_BAND 2"
    assert await replaced(1_000_000) == "9 CREDIT_LIMIT 2"
    assert await replaced(Side="2") == "9 INVALID 2"
    await operator.command("halt AAA")
    assert await entered() == "8 HALTED 2"
    assert await replaced(5) == "9 HALTED 2"
    assert values(await trader.status("A"), "OrdStatus", "LeavesQty") == ("0", "10")
    await operator.command("close EQ")
    assert await entered(symbol="BBB", price="2.50") == "8 PHASE 2"
    assert len(venue.report("orders")) == 1


async def test_only_the_members_own_sessions_reach_an_order(start_venue):
    venue = start_venue(SIBLING)
    owner, sibling, stranger = [await venue.trader(name) for name in ("M1", "M1B", "M2")]
    order = await owner.buy(10, "AAA", "10.00", ClOrdID="A", Account="ACC", SenderSubID="DESK")

    for ask in (stranger.status, stranger.cancel, stranger.replace):
        for named in ({}, {"OrderID": order["OrderID"]}):
            answer = await ask("A", **named)
            assert code(answer) == "UNKNOWN_ORDER"
            assert values(answer, "OrderID", "OrdStatus", "Account") == ("NONE", "8", None)
    assert await owner.drain() == []

    assert (await sibling.status("A"))["LeavesQty"] == "10"
    moved = await sibling.replace("A", 8, "10.00", ClOrdID="B")
    assert values(moved, "ExecType", "OrderID") == ("5", order["OrderID"])
    assert (await stranger.sell(3, "AAA", "10.00", ClOrdID="A")).kind == "new"
    assert (await sibling.receive("fill"))["LeavesQty"] == "5"
    [told] = await owner.drain()
    assert values(told, "ExecType", "OrigClOrdID", "TargetSubID") == ("5", "A", "DESK")
    assert (await owner.cancel("B")).kind == "cancelled"
    assert (await sibling.receive("cancelled"))["OrigClOrdID"] == "B"


async def test_a_session_that_loses_an_order_hears_of_the_replace_as_it_was_made(start_venue):
    venue = start_venue(SIBLING)
    owner, sibling, seller = [await venue.trader(name) for name in ("M1", "M1B", "M2")]
    await seller.sell(4, "AAA", "10.01")
    await owner.buy(10, "AAA", "10.00", ClOrdID="A")

    moved = await sibling.replace("A", 10, "10.01")

    state = ("OrdStatus", "CumQty", "LeavesQty")
    assert values(moved, *state) == ("0", "0", "10")
    assert values(await owner.receive("replaced"), *state) == ("0", "0", "10")


async def test_a_cancel_is_answered_along_its_own_route(start_venue):
    venue = start_venue(SIBLING)
    owner, sibling = await venue.trader("M1"), await venue.trader("M1B")
    for cl_ord_id in "ABC":
        await owner.buy(10, "AAA", "10.00", ClOrdID=cl_ord_id, SenderSubID="DESK")

    assert (await owner.cancel("A", SenderSubID="RISK"))["TargetSubID"] == "RISK"
    assert (await owner.cancel("B"))["TargetSubID"] == "DESK"
    assert "TargetSubID" not in await sibling.cancel("C")
    assert (await owner.receive("cancelled"))["TargetSubID"] == "DESK"


async def test_an_id_stays_used_across_restarts_until_the_next_day(venue):
    trader = await venue.trader("M1")
    await trader.buy(10, "AAA", "10.00", ClOrdID="LIVE")
    await trader.buy(10, "AAA", "10.00", ClOrdID="9", TimeInForce="3")
    await trader.buy(10, "ZZZ", "10.00", ClOrdID="REFUSED")

    for end in (venue.kill, venue.stop):
        end()
        venue.start()
        trader = await venue.trader("M1")
        for cl_ord_id, status in {"LIVE": "0", "9": "4", "REFUSED": "8"}.items():
            again = await trader.buy(5, "AAA", "10.00", ClOrdID=cl_ord_id)
            assert (code(again), again["OrdStatus"]) == ("DUPLICATE_ID", status)

    operator = await venue.operator()
    await operator.command("close EQ")
    await operator.command("open EQ")
    assert (await trader.buy(5, "AAA", "10.00", ClOrdID="LIVE")).kind == "new"
    assert (await trader.cancel("LIVE"))["OrderQty"] == "5"


async def test_a_possible_resend_acts_once(venue):
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    await seller.sell(100, "AAA", "10.00", ClOrdID="S")

    entries = [await buyer.buy(10, "AAA", "10.00", ClOrdID="A", PossResend=True) for _ in "12"]
    replaces = [await seller.replace("S", 50, ClOrdID="T", PossResend=True) for _ in "12"]
    cancels = [await seller.cancel("T", ClOrdID="U", PossResend=True) for _ in "12"]
    venue.kill()
    venue.start()
    await buyer.log_on()
    entries.append(await buyer.buy(10, "AAA", "10.00", ClOrdID="A", PossResend=True))

    assert [each.kind for each in entries] == ["new", "status", "status"]
    assert entries[-1]["CumQty"] == "10"
    assert [each.kind for each in replaces + cancels] == [
        "replaced",
        "status",
        "cancelled",
        "status",
    ]
    assert len(venue.report("trades")) == 1


async def test_an_instrument_may_be_named_by_its_isin(start_venue):
    trader = await start_venue('instruments.AAA.isin = "GRS003003035"').trader("M1")
    isin = {"SecurityID": "GRS003003035", "SecurityIDSource": "4"}
    other = isin | {"SecurityID": "US0378331005"}

    assert values(await trader.buy(1, "[N/A]", 10, **isin), "ExecType", "Symbol") == ("0", "AAA")
    assert code(await trader.buy(1, "BBB", 10, **isin)) == "INVALID"
    assert code(await trader.buy(1, "[N/A]", 10, **other)) == "UNKNOWN_SYMBOL"
    trader.send("D", ClOrdID="A", Side="1", OrderQty=1, OrdType="2", Price=10, **isin)
    assert (await trader.receive("new", ClOrdID="A"))["Symbol"] == "AAA"
