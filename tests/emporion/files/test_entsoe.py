from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from emporion.errors import BadInput
from emporion.files.day_ahead.periods import Wanted
from emporion.files.day_ahead.reading import read_day_ahead
from exchange.base.units import UNIT, to_time

DAY = "2027-03-03T23:00Z", "2027-03-04T23:00Z"
HOURLY = {n: n for n in range(1, 25)}


def series(points, resolution="PT60M", curve="A01", contract="A01", sequence=1, day=DAY):
    listed = "\n".join(
        f"<Point><position>{n}</position><price.amount>{price}</price.amount></Point>"
        for n, price in points.items()
    )
    position = "classificationSequence_AttributeInstanceComponent.position"
    return f"""<TimeSeries><in_Domain.mRID codingScheme="A01">10YGR-HTSO-----Y</in_Domain.mRID>
    <contract_MarketAgreement.type>{contract}</contract_MarketAgreement.type>
    <currency_Unit.name>EUR</currency_Unit.name><{position}>{sequence}</{position}>
    <price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>{curve}</curveType>
    <Period><timeInterval><start>{day[0]}</start><end>{day[1]}</end></timeInterval>
    <resolution>{resolution}</resolution>{listed}</Period></TimeSeries>"""


def document(*content):
    return f"""<?xml version="1.0" encoding="utf-8"?>
    <Publication_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3">
    <type>A44</type>{"".join(content)}</Publication_MarketDocument>"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "p.xml").write_text(text, encoding=encoding)
        return read_day_ahead([path], Wanted(ZoneInfo("Europe/Athens")))

    return read


def prices(result):
    return [price / UNIT for price in result.hours.values()]


@pytest.mark.rule("D27")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_positions_count_from_the_start_of_the_period(read, encoding):
    result = read(document(series(HOURLY)), encoding)

    assert min(result.hours) == to_time(datetime(2027, 3, 3, 23, tzinfo=UTC))
    assert prices(result) == list(range(1, 25))


def test_a_point_that_curve_a03_leaves_out_has_the_price_before_it(read):
    long_day = "2027-10-30T22:00Z", "2027-10-31T23:00Z"

    result = read(document(series({1: 10, 4: -2, 10: 50}, "PT15M", "A03", day=long_day)))

    assert prices(result) == [7, -2, 37] + [50] * 22
    assert result.notes[0].endswith("3 points read, 3 used, 0 skipped")


def test_other_auctions_are_skipped_and_counted(read):
    others = series({1: 99}, contract="A07"), series({1: 99}, sequence=2)

    result = read(document(*others, series(HOURLY), series(HOURLY)))

    assert prices(result) == list(range(1, 25))
    assert [note.partition(" (")[0] for note in result.notes[1:]] == [
        "  of the intraday market: 1",
        "  of an auction that is not sequence 1: 1",
        "  repeats a price: 24",
    ]


@pytest.mark.parametrize(("year", "price"), [("2024", 60), ("2027", 15)])
def test_of_two_resolutions_that_of_the_coupled_auction_is_used(read, year, price):
    both = document(series({1: 60}, "PT60M", "A03"), series({1: 15}, "PT15M", "A03"))

    assert prices(read(both.replace("2027", year))) == [price] * 24


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (">EUR<", ">GBP<", "whose prices are in GBP"),
        (">MWH<", ">KWH<", "the prices are for KWH"),
        ("type>A01", "type>A07", "of the intraday market: 24"),
        ("type>A01", "type>A13", "the contract type A13 is not day-ahead"),
        ("A44", "A25", "this is Publication_MarketDocument A25, not ENTSO-E's prices"),
        ("Type>A01", "Type>A05", "curveType A05"),
        ("PT60M", "P1D", "the resolution P1D"),
        ("PT60M", "PT30M", "there is no price for 2027-03-04 12:00 CET, which is position 25"),
        ("position>24<", "position>25<", "xml:31: Point: position '25' is not from 1 to 24"),
        ("position>24<", "position>23<", "position 23 is also on line 30"),
        ("amount>24<", "amount>NaN<", "'NaN' is not a number"),
        (DAY[1], "2199-03-04T23:00Z", "ten years of prices at most"),
        (DAY[1], "tomorrow", "end: 'tomorrow' is not a time"),
        ("</Period>", "", "this is not valid XML: mismatched tag"),
        (
            "?>",
            '?><!DOCTYPE a [<!ENTITY b "1"><!ENTITY c "&b;&b;">]>',
            "with a DOCTYPE is not read",
        ),
        ("A44", "x" * 1_000_001, "an element is longer than 1,000,000 bytes"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(read, old, new, cause):
    with pytest.raises(BadInput, match=cause):
        read(document(series(HOURLY)).replace(old, new))


def test_the_first_point_of_curve_a03_is_needed(read):
    with pytest.raises(BadInput, match="there is no price for 2027-03-04 00:00 CET"):
        read(document(series({2: 5}, curve="A03")))


def test_the_platforms_refusal_is_quoted(read):
    name = "Acknowledgement_MarketDocument"

    with pytest.raises(BadInput, match="not ENTSO-E's prices: No matching data"):
        read(f"<{name}><Reason><text>No matching data</text></Reason></{name}>")
