import json

import pytest

from emporion.resources import BUNDLED_VENUE
from tests.support.cli import emporion, write_venue

HEADER = "trade_id,time,symbol,price,quantity,buyer,seller"
FIRST = "1,2027-03-04 10:30,AAA,10.00,1000,M1,M2"
AAA = "55=AAA|75=20270304|60=20270304-08:30:00"


def file(folder, name, *lines):
    (folder / name).write_text("\n".join(lines) + "\n")
    return folder / name


def fix(kind, to, body, version="4.4"):
    return f"8=FIX.{version}|9=0|35={kind}|49=X|56={to}|52=20270304-08:31:00|{body}|10=000|"


def owed(*arguments):
    status, out, err = emporion("clear", *arguments, "--format", "json")
    assert status == 0, err
    return {(row["member"], row["asset"]): row["amount"] for row in json.loads(out)}


def test_the_example_of_c57_nets_as_the_rulebook_does_however_often_it_is_given(tmp_path):
    path = file(
        tmp_path,
        "t.csv",
        HEADER,
        "a,2027-03-04 10:30,AAA,10.00,1000,X,Y",
        "b,2027-03-04 10:31,BBB,2.50,2000,Y,Z",
        "c,2027-03-04 10:32,AAA,10.10,400,Z,X",
    )
    net = owed(path, path)
    assert [net[member, "EUR"] for member in "XYZ"] == ["-5960.00", "5000.00", "960.00"]
    trades = json.loads(emporion("clear", path, "--report", "trades", "--format", "json").out)
    assert [each["trade_id"] for each in trades] == ["a", "b", "c"]


def test_nothing_settles_until_asked_and_then_by_the_venues_calendar(tmp_path):
    venue = write_venue(tmp_path, "venue.holidays = [2027-03-08]")
    path = file(tmp_path, "t.csv", HEADER, FIRST)
    assert owed(path, "--venue", venue, "--until", "2027-03-09")["M1", "AAA"] == "1000"
    assert owed(path, "--venue", venue, "--until", "2027-03-10") == {}


@pytest.mark.rule("C16")
def test_athens_leaves_out_a_trade_with_an_unknown_code_and_clears_the_rest(tmp_path):
    venue = write_venue(tmp_path, "clearing.reject_unknown_codes = false")
    path = file(tmp_path, "t.csv", HEADER, FIRST, "2,2027-03-04 10:30,AAA,10,5,M1,M7")

    assert owed(path, "--venue", venue)["M1", "AAA"] == "1000"
    told = emporion("clear", path, "--venue", venue).err
    assert "t.csv:3: trade 2 is left out: there is no member M7" in told


@pytest.mark.rule("C16")
def test_every_bad_row_is_named_and_nothing_is_printed(tmp_path):
    rows = (
        "2,2027-03-04 10:30,AAA,ten,5,M1,M2",
        "3,2027-03-04 10:30,AAA,10,-5,M1,M2",
        FIRST.replace("1000", "999"),
        "4,2027-03-04 10:30,AAB,10,5,M1,M2",
        "5,2027-03-04 10:30,AAA,10,5,M1,M7",
        "6,10:30,AAA,10,5,M1,M2",
    )
    path = file(tmp_path, "t.csv", HEADER, FIRST, *rows)
    status, out, err = emporion("clear", path, "--venue", BUNDLED_VENUE)

    assert (status, out) == (2, "")
    for fault in (
        ":3:4: price: 'ten' is not a number",
        ":4:5: quantity: -5 is not above zero",
        ":5: trade 1 is 999 AAA at 10.00 on 2027-03-04 here, but 1000 AAA",
        ":6: trade 4: there is no instrument AAB",
        ":7: trade 5: there is no member M7",
        ":8:2: time: it has no date",
    ):
        assert f"{path}{fault}" in err


def test_another_venues_fills_are_corrected_cancelled_and_set_against_the_market(tmp_path):
    fill = f"{AAA}|54=1|150=1|31=10"
    path = file(
        tmp_path,
        "fills.log",
        fix("8", "B", f"17=e0|20=0|{AAA}|54=1|150=0|31=0|32=0", "4.2"),
        fix("8", "B", f"17=e1|20=0|{fill}|32=100", "4.2"),
        fix("8", "B", f"17=e2|20=0|{fill}|32=7", "4.2"),
        fix("8", "B", f"17=e3|20=2|19=e1|{fill}|32=60", "4.2"),
        fix("8", "B", f"17=e4|20=1|19=e2|{fill}|32=7", "4.2"),
        fix("8", "B", f"43=Y|17=e1|20=0|{fill}|32=100", "4.2"),
        fix("8", "B", f"17=0|20=3|{fill}|32=100", "4.2"),
    )
    assert owed(path, "--member", "B=BANK") == {
        ("BANK", "AAA"): "60",
        ("BANK", "EUR"): "-600.00",
        ("MARKET", "AAA"): "-60",
        ("MARKET", "EUR"): "600.00",
    }


def test_a_capture_report_names_clearers_and_the_settlement_date(tmp_path):
    sides = "552=2|54=1|453=2|448=A|452=1|448=G|452=4|54=2|453=1|448=B|452=1"
    path = file(tmp_path, "ae.log", fix("AE", "H", f"571=r|{AAA}|31=2|32=5|64=20270308|{sides}"))
    assert "2027-03-04,2027-03-08,G,EUR,-10.00" in emporion("clear", path, "--format", "csv").out


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (f"17=1|150=F|{AAA}|54=1|32=5", "LastPx (31) is required"),
        ("17=2|150=H|19=gone", "no earlier report has the id gone"),
    ],
)
def test_a_bad_message_is_named(tmp_path, body, cause):
    status, _, err = emporion("clear", file(tmp_path, "f.log", "", fix("8", "B", body)))
    assert status == 2
    assert "f.log:2: " in err
    assert cause in err


@pytest.mark.parametrize("slip", ["aaa", "AAA.", "\uff21AA"])
def test_a_slip_does_not_imply_a_second_instrument(tmp_path, slip):
    path = file(tmp_path, "t.csv", HEADER, FIRST, f"2,2027-03-04 10:31,{slip},10,5,M1,M2")
    status, _, err = emporion("clear", path)
    assert status == 2
    assert f"{path}:3: the symbol {slip} is like AAA at {path}:2" in err
