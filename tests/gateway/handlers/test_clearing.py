import pytest

SESSIONS = """
    members.M3 = { clearer = "M2", credit_limit = "unlimited" }
    sessions.M3 = { member = "M3" }
    sessions.C1 = { role = "clearing", member = "M1", fix = "%s" }
    sessions.C2 = { role = "clearing", member = "M2" }
    sessions.C3 = { role = "clearing", member = "M3" }
"""
EITHER_VERSION = pytest.mark.parametrize("version", ["4.4", "5.0sp2"])


async def trade(venue, *deals):
    names = {name for deal in deals for name in deal[:2]}
    traders = {name: await venue.trader(name) for name in names}
    for buyer, seller, *terms in deals:
        await traders[buyer].buy(*terms)
        await traders[seller].sell(*terms)


async def ask(client, kind, *pairs, **named):
    await client.drain()
    client.send(kind, *pairs, **named)
    return await client.drain()


async def say(client, line):
    return (await ask(client, "U1", UserRequestID="1", Text=line))[-1]["Text"]


async def trade_ids(client, *pairs, **named):
    first, *trades, last = await ask(
        client, "AD", *pairs, TradeRequestID="R", TradeRequestType=0, **named
    )
    assert (first[750], last[750], last[748]) == ("0", "1", str(len(trades)))
    assert all((each[568], each[570]) == ("R", "Y") for each in trades)
    return [int(each["TrdMatchID"]) for each in trades]


@pytest.mark.rule("C78")
@EITHER_VERSION
async def test_a_member_asks_for_its_own_trades_and_positions(start_venue, version):
    venue = start_venue(SESSIONS % version)
    await trade(
        venue,
        ("M1", "M2", 100, "AAA", "10.00"),
        ("M2", "M1", 30, "AAA", "10.10"),
        ("M3", "M2", 5, "AAA", "10.10"),
        ("M1", "M3", 200, "BBB", "2.50"),
    )
    own, broker, house = [await venue.client(name) for name in ("C1", "C3", "HOUSE")]

    assert await trade_ids(house) == [1, 2, 3, 4]
    assert await trade_ids(broker) == [3, 4]
    assert await trade_ids(own) == [1, 2, 4]
    assert await trade_ids(own, Symbol="BBB") == [4]
    assert await trade_ids(own, TrdMatchID=2) == [2]
    assert await trade_ids(own, TrdMatchID=3) == await trade_ids(own, TrdMatchID=99) == []
    assert await trade_ids(own, (580, 1), (75, "20270303")) == []
    assert await trade_ids(own, (580, 2), (75, "20270303"), (75, "20270304")) == [1, 2, 4]

    ack, aaa, bbb = await ask(own, "AN", PosReqID="P", PosReqType=0)
    assert (ack.kind, ack["TotalNumPosReports"]) == ("acknowledged", "2")
    assert [aaa[tag] for tag in (1, 55, 704, 705, 708)] == ["M1", "AAA", "100", "30", "-697.00"]
    assert [bbb[tag] for tag in (1, 55, 704, 705, 708)] == ["M1", "BBB", "200", "0", "-500.00"]
    assert len(await ask(house, "AN", PosReqID="P", PosReqType=0, Account="*", Symbol="BBB")) == 3

    trades = {"TradeRequestID": "R", "TradeRequestType": 0}
    positions = {"PosReqID": "P", "PosReqType": 0}
    for client, kind, body, code in (
        (own, "AD", trades | {"Symbol": "ZZZ"}, "UNKNOWN_SYMBOL"),
        (own, "AD", trades | {"TrdMatchID": "first"}, "UNKNOWN_TRADE"),
        (own, "AD", trades | {"TradeRequestType": 77}, "UNSUPPORTED"),
        (own, "AN", positions | {"Account": "M2"}, "NOT_PERMITTED"),
        (own, "AN", positions | {"ClearingBusinessDate": "20270303"}, "INVALID"),
        (own, "AN", positions | {"SubscriptionRequestType": 1}, "UNSUPPORTED"),
        (own, "BB", {"CollInquiryID": "Q", "Account": "M2"}, "NOT_PERMITTED"),
        (broker, "AN", positions, "NOT_PERMITTED"),
        (broker, "BB", {"CollInquiryID": "Q"}, "NOT_PERMITTED"),
    ):
        [answer] = await ask(client, kind, **body)
        assert (answer.kind, answer["Text"].split(":")[0]) == ("refused", code)


@pytest.mark.rule("C78")
@EITHER_VERSION
async def test_a_member_pledges_and_takes_back_collateral(start_venue, version):
    owns = "members.M1.cash = 60000\nmembers.M1.holdings = { AAA = 2000 }"
    venue = start_venue(SESSIONS % version + owns)
    own = await venue.client("C1")

    async def assign(name, action, **named):
        terms = {"CollAsgnReason": 0, "CollAsgnTransType": action, "Account": "M1"} | named
        return (await ask(own, "AY", CollAsgnID=name, **terms))[-1]

    _, before = await ask(own, "BB", CollInquiryID="Q")
    assert (await assign("A", 0, Quantity="60000")).kind == "acknowledged"
    assert (await assign("A", 0, Quantity="60000"))["Text"].startswith("DUPLICATE_ID")
    assert (await assign("A", 0, Quantity="60000", PossResend="Y")).kind == "acknowledged"
    assert (await assign("F", 0, Quantity="0.01"))["Text"].startswith("QUANTITY")
    assert (await assign("B", 0, Quantity="2000.00", Symbol="AAA")).kind == "acknowledged"
    assert (await assign("C", 3, Quantity="10000")).kind == "acknowledged"
    assert (await assign("D", 3, Quantity="50000.01"))[906] == "3"
    assert (await assign("E", 0, Quantity="1", Account="M2"))[906] == "2"

    ack, account, shares, cash = await ask(own, "BB", CollInquiryID="Q")
    assert (ack["TotNumReports"], account[912], cash[912]) == ("3", "N", "Y")
    assert account.number("TotalNetValue") - before.number("TotalNetValue") == 64_000
    assert [shares[tag] for tag in (55, 53, 900)] == ["AAA", "2000", "14000.00"]
    assert [cash[tag] for tag in (55, 53, 900)] == ["EUR", "50000.00", "50000.00"]


@pytest.mark.rule("C78")
async def test_a_clearing_session_has_only_clearing_commands_and_hears_its_notices(start_venue):
    venue = start_venue(SESSIONS % "4.4" + "members.M1.share = 0\nmembers.M1.cash = 1800")
    await trade(venue, ("M1", "M2", 1000, "AAA", "10.00"))
    operator, house = await venue.operator(), await venue.client("HOUSE")

    await say(house, "risk")

    own, other, broker = [await venue.client(name) for name in ("C1", "C2", "C3")]
    call = "margin call: account M1 needs 1800.00 by 11:00"  # 18% of 10,000, within an hour
    assert (await own.receive("news"))["Headline"] == call
    assert (await operator.receive("news"))["Headline"] == f"M1: {call}"
    assert "news" not in [each.kind for each in await other.drain()]

    offered = {line.split()[0] for line in (await say(own, "help")).splitlines()}
    assert {"deposit", "margin", "give-up", "help"} <= offered
    assert offered.isdisjoint({"advance", "limit", "password"})
    assert [line[:3] for line in (await say(own, "margin")).splitlines()] == ["M1:"]
    assert (await say(own, "deposit M1 1800")).endswith("call 0.00")
    for client, line in (
        (own, "deposit M2 1"),
        (own, "margin M2"),
        (own, "day-end"),
        (own, "password OPS hunter2"),
        (house, "advance 1h"),
        (broker, "deposit M2 1"),
    ):
        assert (await say(client, line)).startswith("NOT_PERMITTED"), line
    assert "M2:" in await operator.command("margin")
    assert "advance" in await operator.command("help")

    audit = [(row["user"], row["command"], row["outcome"]) for row in venue.report("audit")]
    assert {("C1", "deposit M1 1800", "done"), ("C3", "deposit M2 1", "refused")} <= set(audit)
    assert "hunter2" not in str(audit) + venue.log


async def test_a_long_answer_comes_in_pages_with_each_trade_once(venue):
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    for number in range(1200):
        buyer.send("D", ClOrdID=number, Symbol="AAA", Side=1, OrderQty=1, OrdType=2, Price=10)
    await buyer.drain()
    await seller.sell(1200, "AAA", 10)
    house = await venue.client("HOUSE")
    await house.drain()

    for name in ("FIRST", "SECOND"):
        house.send("AD", TradeRequestID=name, TradeRequestType=0)

    assert (await house.receive("refused", TradeRequestID="SECOND"))["Text"].startswith("THROTTLE")
    assert (await house.receive(TradeRequestStatus=1))["TotNumTradeReports"] == "1200"
    sent = [int(each["TrdMatchID"]) for each in house.inbox if each.kind == "trade"]
    assert sent == list(range(1, 1201))
