"""Logs and tables as other venues and brokers write them."""

import json
from collections import Counter
from datetime import datetime
from decimal import Decimal
from random import Random

import pytest

from emporion.resources import BUNDLED_VENUE
from tests.support.cli import emporion, write_venue
from tests.support.workbooks import workbook

HEADER = "trade_id,time,symbol,price,quantity,buyer,seller"
ISINS = "US0378331005", "GB0002634946"


def fill(changes="", kind="8"):
    """M1 buys 100 AAA at 10, but for the changes. A field with no value is left out."""
    usual = "49=X 56=M1 52=20270304-08:00:00 17=e 150=F 55=AAA 54=1 32=100 31=10"
    fields = dict(each.replace("~", " ").split("=") for each in f"{usual} {changes}".split())
    body = "".join(f"{tag}={value}|" for tag, value in fields.items() if value)
    return f"8=FIX.4.4|35={kind}|{body}10=000|"


@pytest.fixture
def clear(tmp_path):
    def clear(*changes, table=(), options=(), kind="8"):
        files = {"f.log": [fill(each, kind) for each in changes], "t.csv": table}
        for name, lines in files.items():
            (tmp_path / name).write_text("\n".join(lines))
        paths = [tmp_path / name for name, lines in files.items() if lines]
        return emporion("clear", *paths, "--format", "json", *options)

    return clear


def owed(outcome, by="asset"):
    assert outcome.status == 0, outcome.err
    totals = Counter()
    for row in json.loads(outcome.out):
        if row["member"] == "M1" and (by == "asset" or row["asset"] == "AAA"):
            totals[row[by]] += Decimal(row["amount"])
    return {key: amount for key, amount in totals.items() if amount}


def refusal(outcome):
    assert (outcome.status, outcome.out) == (2, "")
    return outcome.err


@pytest.mark.parametrize(
    "second",
    [
        *(f"{tag}=7 17=f" for tag in (880, 527, 1003)),
        "49=Y",
        "115=Y",
        "52=20270305-08:00:00",
        "75=20270305",
        "37=other",
    ],
)
def test_distinct_fills_that_share_an_id_are_both_booked(clear, second):
    first = second.replace("17=f", "") if "17=f" in second else ""

    assert owed(clear(first, second)) == {"AAA": 200, "EUR": -2000}


@pytest.mark.parametrize(
    "second", ["", "43=Y 34=9", "97=Y 52=20270305-08:00:00 60=", "56=COPY 448=M1 452=1", "49=COPY"]
)
def test_a_fill_that_comes_again_is_booked_once_and_counted(clear, second):
    first = "37=o 60=20270304-08:00:00"

    outcome = clear(first, f"{first} {second}")

    assert owed(outcome)["AAA"] == 100
    assert (
        "2 lines read, 1 used, 1 skipped\n  repeats what another line says: 1 (line 2)"
        in outcome.err
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (["14=100", "14=200"], "has another CumQty"),
        (["", "32=5"], "trade e is 5 AAA at 10.00 on 2027-03-04 here, but 100 AAA"),
        (["880=7", "880=7 17=f", "880=7 17=g 150=H"], "it could refer to the trade at"),
        (["880=7 37=a", "880=7 17=g 150=H 19=f 37=b"], "no earlier report has the id f"),
        (["", "49=Y 17=g 150=H 19=e"], "no earlier report has the id e"),
        (["15=GBp", "17=f"], "it has no currency, but"),
        (["15=BWp"], "BWp looks like a minor unit"),
        (["15=GBp", "17=f 15=USD"], "it is in USD, but this run clears GBP"),
        (["15=USD 120=EUR"], "priced in USD, but settles in EUR"),
        (["55=<b>AAA</b>"], "is not a name"),
        (["", "17=f 55=AAA*"], "the symbol AAA_ is like AAA"),
        (["423=9"], "LastPx is not a price"),
        (["64=20270303"], "it is due on 2027-03-03"),
        (["64=20270306"], "which is a Saturday"),
        ([f"22=4 48={ISINS[0]}", f"17=f 22=4 48={ISINS[1]}", "17=g"], "AAA could be any of"),
    ],
)
def test_what_could_be_misread_is_refused(clear, changes, cause):
    assert cause in refusal(clear(*changes))


def test_capture_reports_of_one_match_are_distinct_unless_reported_again(clear):
    reports = ("571=a", "571=b", "571=c 570=Y", "571=d 570=Y")

    assert owed(clear(*(f"17= 880=7 {each}" for each in reports), kind="AE"))["AAA"] == 200


def test_a_table_and_a_log_must_agree_on_a_trade_and_its_date(clear):
    def with_row(time, quantity):
        return clear("880=7", table=[HEADER, f"7,{time},AAA,10,{quantity},M1,M2"])

    assert owed(with_row("4 Mar 2027 08:00", 100))["AAA"] == 100
    assert "trade 7 is 100 AAA" in refusal(with_row("2027-03-04 08:00", 50))
    assert "on 2027-03-04 here, but" in refusal(with_row("2027-03-05 08:00", 100))


@pytest.mark.parametrize("seed", range(10))
def test_any_mix_of_shared_ids_repeats_and_revisions_nets_to_the_fills_that_stand(clear, seed):
    random, lines, bought = Random(seed), [], 0
    for sender, day, number in ((s, d, n) for s in "XY" for d in "45" for n in range(8)):
        side, quantity = random.choice("12"), random.choice((10, 20))
        same = (
            f"49={sender} 75=2027030{day} 880={random.randrange(2)} 37={sender}{number} 54={side}"
        )
        lines += [f"{same} 17={number} 32={quantity}"] * random.choice((1, 2))
        if fate := random.choice(("", "", "G", "H")):
            quantity = 0 if fate == "H" else 30 - quantity
            lines.append(f"{same} 17=r{number} 19={number} 150={fate} 32={quantity}")
        bought += quantity if side == "1" else -quantity
    random.shuffle(lines)

    assert Counter(owed(clear(*lines))) == Counter(AAA=bought, EUR=-10 * bought)


@pytest.mark.parametrize(
    ("unit", "currency"), [("GBp", "GBP"), ("GBX", "GBP"), ("ZAc", "ZAR"), ("ILA", "ILS")]
)
def test_hundredths_are_booked_in_the_main_unit(clear, unit, currency):
    table = [f"{HEADER},ccy,value", f"1,2027-03-04 09:00,AAA,72.50,1000,M1,M2,{unit},72500"]

    outcome = clear(f"15={unit} 31=72.50", f"17=f 15={currency.lower()} 31=1", table=table)

    assert owed(outcome) == {"AAA": 1200, currency: Decimal("-897.50")}
    assert f"divided by 100, and booked in {currency}" in outcome.err


def test_a_venue_in_pence_keeps_them(clear, tmp_path):
    venue = write_venue(tmp_path, 'venue.currency = "GBX"')

    assert owed(clear("15=GBX", options=["--venue", venue]))["GBX"] == -1000


def test_a_sign_in_the_heading_is_the_currency(clear):
    table = [HEADER.replace("price", "Price (£)"), "1,2027-03-04 09:00,AAA,2,5,M1,M2"]

    assert owed(clear(table=table))["GBP"] == -10


@pytest.mark.parametrize(("terms", "paid"), [("231=50", 50_000), ("423=1", 10)])
def test_the_value_follows_the_contract_size_and_the_price_type(clear, terms, paid):
    assert owed(clear(terms))["EUR"] == -paid


@pytest.mark.parametrize(
    ("bought", "sold", "names"),
    [
        (f"22=4 48={ISINS[0]}", f"22=4 48={ISINS[1]}", [f"AAA-{each}" for each in ISINS]),
        ("22=8 48=1", "22=8 48=2", ["AAA-1", "AAA-2"]),
        ("", "65=B", ["AAA", "AAA.B"]),
        ("200=202706", "541=20270917", ["AAA-202706", "AAA-202709"]),
        ("200=202706 205=4", "200=20270611", ["AAA-20270604", "AAA-20270611"]),
        ("201=1 202=10", "201=1 202=12.50", ["AAA-C-10", "AAA-C-12.5"]),
        ("461=OCXXXX 202=10", "461=OPXXXX 202=10", ["AAA-C-10", "AAA-P-10"]),
        ("55=AAA~LN", "55=AAA_LN", ["AAA_LN-2", "AAA_LN"]),
    ],
)
def test_instruments_that_share_a_symbol_are_not_netted(clear, bought, sold, names):
    assert owed(clear(bought, f"17=f 54=2 {sold}")) == {names[0]: 100, names[1]: -100}


@pytest.mark.parametrize(("one", "other"), [(f"22=4 48={ISINS[0]}", ""), ("202=5", "202=5.00")])
def test_one_instrument_keeps_its_symbol_however_fully_it_is_described(clear, one, other):
    assert owed(clear(one, f"17=f {other}"))["AAA"] == 200


def test_a_tables_columns_tell_instruments_apart_too(clear):
    rows = [f"{n},2027-03-04 09:00,AAA,2,5,M1,M2,2027-0{n}" for n in (6, 9)]

    assert {*owed(clear(table=[f"{HEADER},expiry", *rows]))} == {"AAA-202706", "AAA-202709", "EUR"}


@pytest.mark.rule("C16")
def test_a_fill_must_describe_the_venues_instrument(clear, tmp_path):
    venue = ["--venue", write_venue(tmp_path, f'instruments.AAA.isin = "{ISINS[0]}"')]

    assert owed(clear(f"55=ALIAS 22=4 48={ISINS[0]}", options=venue))["AAA"] == 100
    for changes, cause in {
        f"22=4 48={ISINS[1]}": f"the ISIN of AAA is {ISINS[0]}",
        f"55=BBB 22=4 48={ISINS[0]}": "is AAA, not BBB",
        "202=10": "AAA is no option",
        "200=202706": "AAA does not mature in 202706",
    }.items():
        assert cause in refusal(clear(changes, options=venue))


@pytest.mark.parametrize("link", ["527=7", "37=o", ""])
def test_a_spread_is_booked_by_its_legs(clear, link):
    spread = ("442=3 55=AAA-BBB 31=-1", "442=2 17=f", "442=2 17=g 55=BBB 54=2 31=11")

    outcome = clear(*(f"{each} {link}" for each in spread))

    assert owed(outcome) == {"AAA": 100, "BBB": -100, "EUR": 100}
    assert "a spread's summary, whose legs are booked: 1 (line 1)" in outcome.err


def test_a_spread_with_no_legs_is_not_lost(clear):
    outcome = clear("442=3 55=SPREAD")

    assert owed(outcome)["SPREAD"] == 100
    assert "spreads with no legs in the files" in outcome.err


def test_reports_that_fill_nothing_are_skipped_and_a_correction_to_nothing_cancels(clear):
    nothing = ("17=a 150=2 39=0 32=0 31=0", "17=b 150=F 32=0.00", "17=c 150=4")

    outcome = clear(*nothing, "", "17=f", "17=g 150=G 19=f 32=0")

    assert owed(outcome)["AAA"] == 100
    assert "a fill of no quantity: 2 (lines 1, 2)" in outcome.err
    assert "with a LastQty, but ExecType 4: 1 (line 3)" in outcome.err


def test_each_trade_settles_on_the_date_that_it_states(clear):
    # Easter, a trade that states no date, a shorter cycle, and a trade for the same day.
    dates = ("0325 64=20270331", "0325", "0331 64=20270402", "0401 64=20270402", "0401 64=20270401")
    changes = [f"17={n} 32={10**n} 75=2027{each}" for n, each in enumerate(dates)]

    due = owed(clear(*changes), "settlement_date")
    later = owed(clear(*changes, options=["--until", "2027-04-01"]), "settlement_date")

    assert due == {"2027-03-31": 11, "2027-04-02": 1100, "2027-04-01": 10_000}
    assert later == {"2027-04-02": 1100}


def test_a_venues_own_settlement_date_applies_and_is_noted(clear):
    outcome = clear("64=20270305", options=["--venue", BUNDLED_VENUE])

    assert owed(outcome, "settlement_date") == {"2027-03-09": 100}
    assert "another settlement date than the venue's, which applies: 1" in outcome.err


def test_a_workbook_clears_as_its_csv_does(clear, tmp_path):
    row = [1, datetime.fromisoformat("2027-03-04 10:30"), "AAA", 10.125, 1000, "M1", "M2"]
    path = workbook(tmp_path / "t.xlsx", Trades=[HEADER.split(","), row])

    outcome = emporion("clear", path, "--format", "json")

    assert outcome.out == clear(table=[HEADER, ",".join(map(str, row))]).out
    assert owed(outcome) == {"AAA": 1000, "EUR": -10_125}


def test_an_id_that_a_spreadsheet_has_shortened_is_refused(clear):
    table = [HEADER, "1.23457E+15,2027-03-04 09:00,AAA,2,5,M1,M2"]

    assert "a spreadsheet has shortened" in refusal(clear(table=table))


ROW = "1,2027-03-04 10:00,AAA,250,100,M1,M2"


@pytest.mark.parametrize(
    "table",
    [
        [HEADER.replace("price", "Price (GBp)"), ROW],
        [HEADER.replace("price", "Price [p]"), ROW],
        [HEADER.replace("price", "Price (GBX)") + ",currency", f"{ROW},GBP"],
        ["Blotter - prices in pence", HEADER, ROW],
        ["All prices are in GBp", HEADER, ROW],
    ],
)
def test_a_heading_or_a_title_may_say_that_prices_are_in_pence(clear, table):
    assert owed(clear(table=table)) == {"AAA": 100, "GBP": -250}


def test_a_heading_that_qualifies_the_price_in_another_way_is_refused(clear):
    outcome = clear(table=[HEADER.replace("price", "Price (net)"), ROW])

    assert "t.csv:1: Price (net): net is not a currency code" in refusal(outcome)


@pytest.mark.parametrize(
    ("shown", "currency"),
    [("[$£-809]#,##0.00", "GBP"), ('"£"0.00', "GBP"), ("0.00 [$CHF]", "CHF"), ("[$-409]0", "EUR")],
)
def test_a_price_is_in_the_currency_that_its_cell_shows(tmp_path, shown, currency):
    row = [1, "2027-03-04 10:00", "AAA", (2.5, shown), 100, "M1", "M2"]
    path = workbook(tmp_path / "t.xlsx", Trades=[HEADER.split(","), row])

    assert owed(emporion("clear", path, "--format", "json")) == {"AAA": 100, currency: -250}


def test_a_maturity_may_name_its_month_and_a_dash_is_no_detail(clear):
    details = "Jun 2027,-,N/A", "JUN27,,", "2027-06,,", "Sep-27,,", "-,-,-"
    rows = [f"{n}{ROW},{each}" for n, each in enumerate(details, 1)]

    outcome = clear(table=[f"{HEADER},Expiry,Strike,ISIN", *rows])

    assert owed(outcome) == {"AAA-202706": 300, "AAA-202709": 100, "AAA": 100, "EUR": -125_000}


def test_an_isin_among_the_other_ids_tells_instruments_apart(clear):
    outcome = clear(f"454=1 455={ISINS[0]} 456=4", f"17=f 54=2 454=1 455={ISINS[1]} 456=4")

    assert owed(outcome) == {f"AAA-{ISINS[0]}": 100, f"AAA-{ISINS[1]}": -100}


def test_a_suffix_that_the_venue_does_not_list_is_noted(clear):
    outcome = clear("65=PR", options=["--venue", BUNDLED_VENUE])

    assert "AAA with the suffix PR is booked as AAA" in outcome.err


def test_a_row_whose_status_is_cancelled_is_skipped_and_counted(clear):
    rows = [f"{n},2027-03-04 10:00,AAA,10,100,M1,M2,{s}" for n, s in enumerate(["OK", "Cancelled"])]

    outcome = clear(table=[f"{HEADER},Status", *rows])

    assert owed(outcome) == {"AAA": 100, "EUR": -1000}
    assert "its status is cancelled: 1" in outcome.err
