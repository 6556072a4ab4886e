import pytest

from emporion.reports.catalogue import REPORTS, run_report
from tests.support.cli import emporion

SHORT_SELLER = """
    clearing = { assume_delivery = false, auto_cover = false }
    members.M1 = { cash = 20_000, collateral = 50_000 }
    members.M2.holdings = { AAA = 600 }
    members.M4 = { collateral = 5_000, share = 100_000 }
"""


def rows(venue, name, *options):
    status, out, err = emporion("report", name, "--data", venue.data, "--format", "csv", *options)
    assert (status, err) == (0, "")
    return out.splitlines()[1:]


@pytest.mark.rule("C76", "C77", "C78")
async def test_the_reports_follow_a_trade_until_part_of_it_fails(start_venue):
    venue = start_venue(SHORT_SELLER)
    operator = await venue.operator()
    await (await venue.trader("M1")).buy(1000, "AAA", "10.00", ClOrdID="B", Account="ANNA")
    await (await venue.trader("M2")).sell(1000, "AAA", "10.00", ClOrdID="S")
    await operator.command("deposit M1 2000 AAA")
    await operator.command("day-end")

    assert rows(venue, "legs") == [
        "1,2027-03-04,2027-03-09,M1,M1,M1,ANNA,B,AAA,buy,1000,10.00,10000.00,0",
        "1,2027-03-04,2027-03-09,M2,M2,M2,,S,AAA,sell,1000,10.00,10000.00,0",
    ]
    assert rows(venue, "legs", "--member", "M2") == rows(venue, "legs", "--date", "2027-03-04")[1:]
    assert rows(venue, "legs", "--date", "2027-03-05") == []
    assert rows(venue, "margin-days", "--member", "M1") == ["M1,M1,2027-03-04,800.00,1000.00,0.00"]
    assert rows(venue, "collateral", "--member", "M1") == [
        "M1,M1,AAA,securities,2000,10.00,20000.00,30.00,14000.00",
        "M1,M1,EUR,cash,50000.00,,50000.00,0.00,50000.00",
    ]
    assert rows(venue, "limits") == ["M4,M4,M4,M4,M4,105000.00"]
    assert rows(venue, "fund-shares", "--member", "M4")[0].startswith("M4,M4,100000.00,")
    assert {
        "M1,obligation,,2027-03-09,AAA,1000",
        "M1,obligation,,2027-03-09,EUR,-10000.00",
        "M1,balance,cash:M1,,EUR,20000.00",
        "M1,margin,M1,,,1800.00",
    } <= set(rows(venue, "statement", "--member", "M1"))
    first_entries = rows(venue, "ledger")

    await operator.command("advance 127h")  # to 17:00 on T+3

    [fail] = rows(venue, "fails")
    assert fail.endswith("M2,M2,AAA,securities,400,4000.00")
    assert [row[:13] for row in rows(venue, "defaults")] == ["M2,2027-03-09"]
    assert "M2,undelivered,M2,2027-03-09,AAA,400" in rows(venue, "statement")
    assert rows(venue, "regulator", "--member", "M2", "--date", "2027-03-09")
    assert rows(venue, "regulator", "--member", "M1") == []
    assert "securities:M1,AAA,600" in rows(venue, "balances", "--member", "M1")
    assert all("M1" in row for row in rows(venue, "ledger", "--member", "M1"))
    assert rows(venue, "ledger", "--date", "2027-03-04") == first_entries

    for name, report in REPORTS.items():  # an idle member and an empty day narrow every one
        member, day = "SIM1" if report.member else None, "2027-01-01" if report.day else None
        with run_report(name, venue.data, member, day) as result:
            found = list(result.rows)
        assert not found if day else not member or all("SIM1" in str(row) for row in found), name

    for options, error in {
        ("margin", "--date", "2027-03-04"): "--date: margin shows only how things stand now",
        ("closes", "--member", "M1"): "--member: the rows of closes do not belong to members",
        ("legs", "--member", "' OR 1"): "--member: there is no member ' OR 1",
        ("legs", "--date", "today"): "--date: 'today' is not a date like 2027-03-04",
    }.items():
        status, out, err = emporion("report", *options, "--data", venue.data)
        assert (status, out, err.startswith(f"error: {error}")) == (2, "", True), err


FUTURE = """
    clearing = { assume_delivery = false, auto_cover = false }
    sessions.CCP = { role = "clearing", member = "M1" }
    [instruments.MAY]
    market = "EQ"
    type = "future"
    profile = "base"
    delivery = "2027-05"
    reference_price = "95.00"
"""


@pytest.mark.rule("D70", "D90")
async def test_the_reports_follow_a_future_until_its_margin_is_overdue(start_venue):
    venue = start_venue(FUTURE)
    operator, buyer, seller = (
        await venue.operator(),
        await venue.trader("M1"),
        await venue.trader("M2"),
    )
    for price in ("95.00", "94.00"):
        await buyer.buy(1, "MAY", price)
        await seller.sell(1, "MAY", price)
    await operator.command("close EQ")
    await operator.command("day-end")

    assert rows(venue, "holdings") == ["M1,M1,M1,,MAY,2,0", "M2,M2,M2,,MAY,-2,0"]
    assert rows(venue, "obligations", "--member", "M1") == ["2027-03-04,2027-03-05,M1,EUR,-744.00"]
    assert rows(venue, "margin", "--member", "M1")[0].endswith(",20980.80")  # 15% of 2 x 744 x 94
    (clearer := await venue.client("CCP")).send("AN", PosReqID="P", PosReqType=0)
    *_, report = await clearer.drain()
    assert [report[tag] for tag in (55, 704, 705)] == ["MAY", "2", "0"]

    await operator.command("advance 31h")
    assert rows(venue, "arrears") == ["2027-03-04,2027-03-05,M1,M1,744.00"]
    await operator.command("pay-in M1 744")
    assert rows(venue, "arrears") == rows(venue, "obligations", "--date", "2027-03-04") == []
