from decimal import Decimal

import pytest
import quickfix

from emporion.store.records import reading
from emporion_testkit import CommandRefused
from gateway.codec.specs import FIX_SPECS
from gateway.codec.wire import frames_in

TERMS = {"Symbol": "AAA", "Side": "1", "OrderQty": 1, "OrdType": "2", "Price": 10}
TRADING = {
    "D": {"ClOrdID": "A", **TERMS},
    "F": {"ClOrdID": "B", "OrigClOrdID": "A"},
    "G": {"ClOrdID": "C", "OrigClOrdID": "A", **TERMS},
    "H": {"ClOrdID": "A"},
}
OPERATING = {
    "h": {"TradingSessionID": "EQ", "TradSesStatus": "3"},
    "f": {"Symbol": "AAA", "SecurityTradingStatus": "2"},
    "U1": {"UserRequestID": "1", "Text": "close EQ"},
}


async def test_each_role_is_refused_the_messages_of_the_others(venue):
    both = TRADING | OPERATING
    for name, refused in {"M1": OPERATING, "OPS": TRADING, "M1COPY": both, "HOUSE": both}.items():
        client = await venue.client(name)
        for kind, body in (refused | {"AB": {}, "8": {}}).items():
            number = str(client.connection.next_out)
            client.send(kind, **body)
            [answer] = await client.drain()
            reason, code = ("6", "NOT_PERMITTED") if kind in refused else ("3", "UNSUPPORTED")
            assert [answer[tag] for tag in (35, 45, 372, 380)] == ["j", number, kind, reason]
            assert answer["Text"].startswith(code)
        client.send("j", RefMsgType="8", BusinessRejectReason="0")
        assert await client.drain() == []

    assert venue.report("orders") == []
    assert (await (await venue.trader("M2")).buy(1, "AAA", 10)).kind == "new"


async def test_drop_copy_and_clearing_sessions_see_what_is_theirs(start_venue):
    venue = start_venue("""
        members.M3.credit_limit = "unlimited"
        sessions.CLEAR2 = { role = "clearing", member = "M2" }
        sessions.CLEAR3 = { role = "clearing", member = "M3" }
    """)
    copy, own, idle = [await venue.client(name) for name in ("M1COPY", "CLEAR2", "CLEAR3")]
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")

    reports = [await buyer.buy(100, "AAA", "10.00", ClOrdID="BUY", Account="PRIVATE")]
    await seller.sell(30, "AAA", "10.00", ClOrdID="SELL")
    reports += [await buyer.receive("fill"), await buyer.cancel("BUY"), await buyer.buy(1, "ZZZ")]

    assert [each["ExecID"] for each in await copy.drain()] == [each["ExecID"] for each in reports]
    [trade] = await (await venue.client("HOUSE")).drain()  # it was away
    assert (trade["LastQty"], trade.number("LastPx")) == ("30", 10)
    assert (trade["TradeDate"], trade["SettlDate"]) == ("20270304", "20270309")
    assert (trade.all("Side"), trade.all("ClOrdID")) == (["1", "2"], ["BUY", "SELL"])
    assert trade.all("PartyID") == ["M1", "M1", "M2", "M2"]
    assert trade.number("GrossTradeAmt") == Decimal(300)
    [half] = await own.drain()
    assert (half.all("PartyID"), half.all("ClOrdID")) == (["M2", "M2"], ["SELL"])
    assert "Account" not in half
    assert await idle.drain() == []


async def test_operators_run_the_market_in_messages_that_our_dictionary_describes(venue):
    operator, trader = await venue.operator(), await venue.trader("M1")
    copy = await venue.client("M1COPY")

    for status, phase in (("1", "halted"), ("3", "closed"), ("4", "pre-open"), ("2", "continuous")):
        operator.send("h", TradingSessionID="EQ", TradSesStatus=status)
        for client in (operator, trader):
            news = await client.receive("phase")
            assert [news[tag] for tag in (336, 340, 625)] == ["EQ", status, phase]
    for status, kind in (("2", "halted"), ("3", "resumed")):
        operator.send("f", Symbol="AAA", SecurityTradingStatus=status)
        for client in (operator, trader):
            assert (await client.receive(kind))["Symbol"] == "AAA"
    assert await copy.drain() == []

    assert {"advance", "limit", "help"} <= {
        line.split()[0] for line in (await operator.command("help")).splitlines()
    }
    before = await trader.buy(1, "BBB", "2.50")
    await operator.command("advance 1s")
    after = await trader.buy(1, "BBB", "2.50")
    assert (before["TransactTime"][-6:], after["TransactTime"][-6:]) == ("00.000", "01.000")
    await operator.command("limit M1 100")
    assert (await trader.buy(100, "BBB", "3.00"))["Text"].startswith("CREDIT_LIMIT")

    for line, code in {
        "dance": "UNKNOWN_COMMAND",
        " ": "UNKNOWN_COMMAND",
        "limit M9 1": "UNKNOWN_MEMBER",
        "advance soon": "INVALID",
    }.items():
        with pytest.raises(CommandRefused, match=code):
            await operator.command(line)
    for kind, body, code, reason in (
        ("h", {"TradingSessionID": "XX", "TradSesStatus": "2"}, "UNKNOWN_MARKET", "1"),
        ("h", {"TradingSessionID": "EQ", "TradSesStatus": "6"}, "INVALID", "0"),
        ("f", {"Symbol": "ZZZ", "SecurityTradingStatus": "2"}, "UNKNOWN_SYMBOL", "2"),
    ):
        operator.send(kind, **body)
        answer = await operator.receive("refused")
        assert (answer["Text"].split(":")[0], answer["BusinessRejectReason"]) == (code, reason)
    operator.send("h", TradingSessionID="EQ")
    await operator.log_out()

    ours, kinds = quickfix.DataDictionary(str(FIX_SPECS / "FIX44.xml")), set()
    with reading(venue.data) as records:
        query = "SELECT frames FROM traffic WHERE direction = 'out' AND session = 'OPS'"
        for (frames,) in records.database.execute(query).fetchall():
            for frame in frames_in(frames):
                message = quickfix.Message(frame.decode(), ours, True)
                quickfix.DataDictionary.validate(message, ours, ours)
                kinds.add(message.getHeader().getField(35))
    assert kinds == {"A", "0", "3", "5", "h", "f", "j", "U2"}
