from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from emporion.errors import BadInput
from emporion.files.day_ahead.periods import Wanted
from emporion.files.day_ahead.reading import read_day_ahead
from exchange.base.units import UNIT, to_time
from tests.support.workbooks import workbook

CET = ZoneInfo("Europe/Brussels")
SPRING = datetime(2027, 3, 26, 23, tzinfo=UTC), 24 + 23
AUTUMN = datetime(2027, 10, 29, 22, tzinfo=UTC), 24 + 25

# A header, and a row of local start s and end e, UTC start u, period number n and price p.
LAYOUTS = {
    "old ENTSO-E": (
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|GR"',
        '"{s:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M}","{p}","EUR"',
    ),
    "new ENTSO-E": (
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)",
        "{s:%d/%m/%Y %H:%M:%S (%Z)} - {e:%d/%m/%Y %H:%M:%S},BZN|GR,Without Sequence,{p},",
    ),
    "ENTSO-E in UTC": (
        "MTU (UTC),Sequence,Day-ahead Price (EUR/MWh)",
        "{u:%d/%m/%Y %H:%M} - x,Sequence 1,{p}\n{u:%d/%m/%Y %H:%M} - x,Sequence 2,999",
    ),
    "Nord Pool": (
        "Delivery Start (CET);Delivery End (CET);SE3 Price (EUR)",
        "{s:%d.%m.%Y %H:%M:%S};{e:%d.%m.%Y %H:%M:%S};{p},00",
    ),
    "HEnEx": (
        "DDAY,ASSET_DESCR,DELIVERY_MTU,SORT,MCP",
        "{s:%Y%m%d},LOAD,{s:%F %T},{n},{p}\n{s:%Y%m%d},SUPPLY,{s:%F %T},{n},{p}",
    ),
    "ENTSO-E's file library": (
        "DateTime(UTC)\tMapCode\tContractType\tSequence\tPrice[Currency/MWh]\tCurrency",
        "{u:%F %T}\tGR\tDay-ahead\t\t{p}\tEUR\n{u:%F %T}\tGR\tIntraday\t1\t999\tEUR",
    ),
    "two currencies": ("time,SpotPriceDKK,SpotPriceEUR", "{u:%FT%TZ},999,{p}"),
    "month names": ("time;price", "{s:%d %b %Y %H:%M};{p}"),
    "offsets": ("timestamp,price", "{s:%FT%T%z},{p}"),
    "no header": ("", "{u:%FT%TZ},{p}"),
    "date and time": ("Date,Time,Price", "{s:%F},{s:%H:%M}-{e:%H:%M},{p}"),
    "numbered": ("date,period,price", "{s:%F},{n},{p}"),
    "numbered, no header": ("", "{s:%F},{n},{p}"),
}


def lines(layout, days):
    """A day by the hour and one by the quarter. Hour h averages h - 10."""
    (header, row), (first, hours) = LAYOUTS[layout], days
    found = [header]
    for hour in range(hours):
        spread = [0] if hour < 24 else [-3, 1, 0, 2]
        for part, extra in enumerate(spread):
            start = first + timedelta(hours=hour, minutes=15 * part)
            end = start + timedelta(hours=1 / len(spread))
            number = hour + 1 if hour < 24 else 4 * (hour - 24) + part + 1
            local = {"s": start.astimezone(CET), "e": end.astimezone(CET)}
            found.append(row.format(**local, u=start, n=number, p=hour - 10 + extra))
    return found


def expected(days):
    return {to_time(days[0] + timedelta(hours=h)): (h - 10) * UNIT for h in range(days[1])}


@pytest.fixture
def read(tmp_path):
    def read(lines, name="p.csv", **options):
        (path := tmp_path / name).write_text("\n".join(lines))
        return read_day_ahead([path], Wanted(CET, **options)).hours

    return read


@pytest.mark.rule("D27")
@pytest.mark.parametrize("days", [SPRING, AUTUMN])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_every_real_hour(read, layout, days):
    assert read(lines(layout, days)) == expected(days)


def test_the_skipped_hour_and_unpublished_days_need_no_price(read):
    more = [
        '"28.03.2027 02:00 - 28.03.2027 03:00",""',
        "29.03.2027 00:00,n/e",
        "29.03.2027 01:00,-",
    ]

    assert read(lines("old ENTSO-E", SPRING) + more) == expected(SPRING)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(
    ("day", "hours"), [("03-28", [0, 1, *range(3, 24)]), ("10-31", [0, 1, 2, *range(2, 24)])]
)
def test_numbered_hours_may_follow_the_clock(read, first, day, hours):
    rows = [f"2027-{day},{hour + first},{n}" for n, hour in enumerate(hours)]

    assert list(read(["date,hour,price", *rows]).values()) == [n * UNIT for n in range(len(hours))]


@pytest.mark.parametrize("layout", ["old ENTSO-E", "offsets", "numbered"])
@pytest.mark.parametrize(
    ("gone", "named"),
    [(1, "30 00:00 CEST"), (6, "30 05:00 CEST"), (26, "31 00:15 CEST"), (124, "31 23:45 CET")],
)
def test_a_missing_period_is_named(read, layout, gone, named):
    rows = lines(layout, AUTUMN)
    del rows[gone]

    with pytest.raises(BadInput, match=f"there is no price for 2027-10-{named}"):
        read(rows)


def test_a_repeated_hour_is_refused(read):
    rows = lines("old ENTSO-E", AUTUMN)

    with pytest.raises(
        BadInput, match=r":126:2: .*10-30 02:00 CEST has a price already, on line 4"
    ):
        read([*rows, rows[3]])


def test_one_of_several_areas_must_be_chosen(read):
    header, *rows = lines("Nord Pool", SPRING)
    rows = [header + ";SE4 Price (EUR)", *(row + ";5" for row in rows)]

    with pytest.raises(BadInput, match=r"--column: SE3 Price \(EUR\), SE4"):
        read(rows)
    assert read(rows, column="se3") == expected(SPRING)
    assert read(rows, area="se3") == expected(SPRING)


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("time,Price (GBP/MWh)", "", "prices are in GBP, but the venue's currency is EUR"),
        ("time,Price (£)", "", "prices are in GBP"),
        ("time,price_nok", "", "prices are in NOK"),
        ("time,Price [ZAR/MWh]", "", "prices are in ZAR"),
        ("time,Price (ct/kWh)", "", "prices must be in EUR for a megawatt hour"),
        ("Prices in SEK/MWh\ntime,price", "", "prices are in SEK"),
        ("time,price\n,[PLN/MWh]", "", "prices are in PLN"),
        ("time,price,currency", ",UAH", "whose prices are in UAH"),
        ("time,price,unit", ",NOK/MWh", "whose prices are in NOK"),
        ("time,Intraday Price (EUR/MWh)", "", "these are intraday prices"),
        ("IDA1 results\ntime,price", "", "these are intraday prices"),
        ("time,MCP,TARGET", ",IDA2", "of the intraday market"),
        ("time,price,sequence", ",Sequence 2", "not sequence 1"),
    ],
)
def test_other_prices_do_not_pass_for_euro_day_ahead_prices(read, header, row, cause):
    with pytest.raises(BadInput, match=cause):
        read([header, *(each + row for each in lines("offsets", SPRING)[1:])])


def test_a_venue_reads_prices_in_its_own_currency_only(read):
    rows = lines("offsets", SPRING)[1:]

    assert read(["time,Price (GBP/MWh)", *rows], currency="GBP") == expected(SPRING)
    with pytest.raises(BadInput, match="prices are in EUR, but the venue's currency is GBP"):
        read(["time,EUR/MWh", *rows], currency="GBP")


def test_intraday_prices_are_refused_when_only_the_name_or_the_option_shows_them(read):
    with pytest.raises(BadInput, match="intraday prices"):
        read(lines("HEnEx", SPRING), name="20270327_EL-IDA1_Results_EN_v01.csv")
    with pytest.raises(BadInput, match="intraday prices"):
        read(lines("new ENTSO-E", SPRING), column="intraday")


def test_areas_in_rows_are_never_mixed(read):
    rows = lines("offsets", SPRING)[1:]
    mixed = ["time,price,area", *(f"{r},BZN|GR" for r in rows), *(f"{r}9,BZN|BG" for r in rows)]

    with pytest.raises(BadInput, match="choose an area with --area: BG, GR"):
        read(mixed)
    assert read(mixed, area="gr") == expected(SPRING)


def files(folder, *contents):
    paths = [folder / f"{number}.csv" for number, _ in enumerate(contents, 1)]
    for path, content in zip(paths, contents, strict=True):
        path.write_text("\n".join(content))
    return read_day_ahead(paths, Wanted(CET))


def test_several_files_may_overlap_and_come_in_any_order(tmp_path):
    header, *rows = lines("offsets", SPRING)

    hours, notes = files(tmp_path, [header, *rows[24:]], [header, *rows[:26]])

    assert hours == expected(SPRING)
    assert notes[2:] == [
        f"{tmp_path}/2.csv: 27 lines read, 24 used, 3 skipped",
        "  header: 1 (line 1)",
        "  repeats a price: 2 (lines 26, 27)",
    ]


def test_several_files_must_agree_and_leave_no_gap(tmp_path):
    header, *rows = lines("offsets", SPRING)
    se3 = lines("Nord Pool", SPRING)

    with pytest.raises(BadInput, match=r"2.csv:2:2: .* has a price already, at .*1.csv:2:2"):
        files(tmp_path, [header, *rows], [header, rows[0] + "5"])
    with pytest.raises(BadInput, match="there is no price for 2027-03-29 00:00"):
        files(tmp_path, [header, *rows], lines("offsets", AUTUMN))
    with pytest.raises(BadInput, match=r"for SE4, but .*1.csv is for SE3"):
        files(tmp_path, se3, [se3[0].replace("SE3", "SE4"), *se3[1:]])


def test_a_workbook_gives_its_times_and_numbers(tmp_path):
    midnight = datetime.fromisoformat("2027-03-04")
    rows = [[midnight + timedelta(hours=h, microseconds=-700 * bool(h)), 1.125] for h in range(24)]
    path = workbook(tmp_path / "p.xlsx", Prices=[["Day-ahead"], ["time", "price"], *rows])

    hours = read_day_ahead([path], Wanted(CET)).hours

    assert min(hours) == to_time(midnight.replace(tzinfo=CET))
    assert list(hours.values()) == [1125 * UNIT // 1000] * 24


def one_day(header, more=""):
    return [header, *(f"2027-03-01 {hour:02}:00,50{more}" for hour in range(24))]


@pytest.mark.parametrize(
    ("header", "more", "cause"),
    [
        ("time,Price (lei/MWh)", "", "prices are in RON"),
        ("time,Price (kr/MWh)", "", "prices are in crowns"),
        ("time,ID3 price", "", "these are intraday prices"),
        ("time,price,Waluta", ",PLN", "holds no prices"),
        ("time,price,Product", ",XBID", "holds no prices"),
        ("time,price,market", ",ID", "holds no prices"),
    ],
)
def test_other_ways_to_name_a_currency_or_the_intraday_market(tmp_path, header, more, cause):
    with pytest.raises(BadInput, match=cause):
        files(tmp_path, one_day(header, more))


def test_another_column_does_not_overrule_the_heading_of_the_prices(tmp_path):
    hours, _ = files(tmp_path, one_day("time,Price (EUR/MWh),Billed in", ",PLN"))

    assert list(hours.values()) == [50 * UNIT] * 24


def test_cells_that_show_another_currency_are_not_loaded(tmp_path):
    def read(shown):
        rows = [[f"2027-03-01 {hour:02}:00", (50, shown)] for hour in range(24)]
        path = workbook(tmp_path / "p.xlsx", Prices=[["time", "price"], *rows])
        return read_day_ahead([path], Wanted(CET))

    assert len(read("0.00 [$€-408]").hours) == 24
    with pytest.raises(BadInput, match="holds no prices"):
        read("[$£-809]0.00")
