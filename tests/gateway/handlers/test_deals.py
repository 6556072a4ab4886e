import pytest

from emporion.flow.scenario.player import Player
from emporion.flow.scenario.reading import read_scenario
from emporion.resources import BUNDLED_VENUE
from gateway.codec.versions import Version

SCENARIOS = BUNDLED_VENUE.parent / "scenarios/corrections"
CASES = [
    (path.name, version)
    for path in sorted(SCENARIOS.glob("*.scenario"))
    for version in Version
    if path.name.startswith("j") or version is not Version.FIX42
]


@pytest.mark.parametrize(("name", "version"), CASES)
async def test_the_scenarios_hold(start_venue, name, version):
    traders = ("M1", "M2", "M1COPY") + ("HOUSE",) * (version is not Version.FIX42)
    venue = start_venue("".join(f'sessions.{each}.fix = "{version}"\n' for each in traders))

    await Player(read_scenario(SCENARIOS / name, fix=version), venue, "").play()


def offer(client, report_id, *parties, **named):
    """A sale of 100 AAA at 10.00, as a terminal writes it."""
    firms = [pair for firm, role in parties for pair in ((448, firm), (447, "D"), (452, role))]
    terms = {"Symbol": "AAA", "LastQty": 100, "LastPx": "10.00"} | named
    sides = (552, 1), (54, 2), (37, "NONE"), *([(453, len(parties))] if parties else []), *firms
    client.send("AE", (571, report_id), *terms.items(), *sides, (581, 1))


@pytest.mark.rule("T24")
@pytest.mark.rule("T26")
async def test_a_deal_waits_through_a_restart_for_a_member_that_is_away(start_venue):
    venue = start_venue(
        "markets.EQ.deal_needs_approval = true\nsessions.M2.max_order_quantity = 100"
    )
    seller = await venue.trader("M2")
    for report_id, parties, named, code, reason in [
        ("A", [], {}, "UNKNOWN_MEMBER", "1"),
        ("B", [("M9", 17)], {}, "UNKNOWN_MEMBER", "1"),
        ("C", [("M1", 17)], {"Symbol": "ZZZ"}, "UNKNOWN_SYMBOL", "2"),
        ("D", [("M1", 1), ("M2", 17)], {}, "INVALID", "99"),
        ("E", [("M1", 17)], {"LastQty": "1.5"}, "QUANTITY", "99"),
        ("F", [("M1", 17)], {"LastQty": 101}, "QUANTITY", "99"),
    ]:
        offer(seller, report_id, *parties, **named)
        refused = await seller.receive("refused", TradeReportID=report_id)
        assert (refused["Text"].split(":")[0], refused[751]) == (code, reason)
    offer(seller, "S1", ("M2", 1), ("M1", 17))
    await seller.receive("acknowledged")

    venue.kill()
    venue.start()
    await seller.log_on()
    offer(seller, "S1", ("M1", 17))
    assert (await seller.receive("refused"))["Text"].startswith("DUPLICATE_ID")
    buyer, operator = await venue.trader("M1"), await venue.operator()
    alleged = await buyer.receive("deal", TradeReportType=1)
    buyer.send("AE", TradeReportID="B1", TradeReportType=2, TradeReportRefID=alleged[571])
    await seller.receive("deal", ExecType="A", TradeReportRefID="S1")
    assert venue.report("trades") == []
    await operator.command(f"approve-deal {alleged[571]}")

    assert (await buyer.receive("fill"))["ClOrdID"] == "B1"
    assert [(t["buyer"], t["seller"], t["negotiated"]) for t in venue.report("trades")] == [
        ("M1", "M2", 1)
    ]


@pytest.mark.rule("D86")
async def test_the_reports_follow_cancellations_in_one_batch_and_on_a_later_day(venue):
    buyer, seller, operator = (
        await venue.trader("M1"),
        await venue.trader("M2"),
        await venue.operator(),
    )
    for price in ("10.00", "10.20", "9.95", "10.10"):
        await buyer.buy(10, "AAA", price)
        await seller.sell(10, "AAA", price)
    lines = ["correct-trade 1 5 10.05", "cancel-trade 2 x", "cancel-trade 2 x", "close EQ"]
    for number, line in enumerate([*lines, "open EQ", "cancel-trade 3 fraud"]):
        operator.send("U1", UserRequestID=f"r{number}", Text=line)

    [again] = [each for each in await operator.drain() if each.kind == "refused"]
    assert again["Text"] == "UNKNOWN_TRADE: no trade 2 stands"
    assert [(t["trade_id"], t["quantity"]) for t in venue.report("trades")] == [(1, 5), (4, 10)]
    cancelled = venue.report("cancelled-trades")
    assert [(t["trade_id"], t["reason"]) for t in cancelled] == [(2, "x"), (3, "fraud")]

    def bulletin():
        day = venue.report("bulletin")[0]
        return [day[key] for key in ("open", "high", "low", "last", "close", "volume", "value")]

    assert bulletin() == ["10.05", "10.10", "10.05", "10.10", "10.10", 15, "151.25"]
    venue.kill()
    venue.start()
    await operator.log_on()
    await operator.command("cancel-trade 4 fraud")
    assert bulletin() == ["10.05", "10.05", "10.05", "10.05", "10.05", 5, "50.25"]


@pytest.mark.parametrize("version", ["4.4", "5.0sp2"])
async def test_a_report_full_of_unused_fields_is_read_and_crossed_requests_agree(
    start_venue, version
):
    venue = start_venue(f'sessions.M1.fix = "{version}"\nsessions.M2.fix = "{version}"')
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    body = (
        "487=0 828=1 570=N 55=AAA 32=100 31=10 75=20270304 60=20270304-08:00:00 768=1"
        " 769=20270304-08:00:00 770=1 552=2 54=1 37=NONE 453=1 448=M1 447=D 452=1 802=1 523=desk"
        " 803=9 528=A 54=2 37=NONE 11=MINE 453=2 448=M2 447=D 452=1 448=ANN 447=D 452=11 1=INV9"
        " 581=1 58=hello 78=1 79=A 80=100 9001=x"
    )
    pairs = [(int(tag), value) for tag, value in (each.split("=") for each in body.split())]
    seller.send("AE", (571, "S1"), *pairs)
    name = (await seller.receive("acknowledged"))["SecondaryTradeReportID"]
    buyer.send("AE", (571, "B1"), (856, 2), (572, name), *pairs)  # it echoes both sides
    fills = [await each.receive("fill") for each in (buyer, seller)]
    assert [(fill["ClOrdID"], fill.get("Account")) for fill in fills] == [
        ("B1", None),
        ("MINE", "INV9"),
    ]

    for client, fill in zip((buyer, seller), fills, strict=True):
        client.send("AE", TradeReportID="X", TradeReportTransType=1, ExecID=fill["ExecID"])
        await client.receive("acknowledged", TradeReportID="X")
    await (await venue.operator()).command("approve-cancel 1")

    assert (await buyer.receive("busted"))["ExecRefID"] == fills[0]["ExecID"]
    assert venue.report("obligations") == []
