from datetime import date, datetime, time
from decimal import Decimal
from zipfile import ZipFile

import pytest
from xlsxwriter import Workbook

from emporion.config.venue_file import load_venue
from emporion.errors import BadInput
from emporion.files.cells import Mark
from emporion.files.table import Habits, read_table
from tests.support.workbooks import workbook

COLUMNS = {"name": (), "quantity": (), "price": (), "day": (), "time": ()}
HEADER = list(COLUMNS)
ROW = ["Ερμής", 1500, 10.125, date(2027, 4, 3), time(13, 30)]
READ = ("Ερμής", 1500, Decimal("10.125"), date(2027, 4, 3), time(13, 30))


def read(path, **habits):
    return [
        (
            r.text("name"),
            r.whole("quantity"),
            r.decimal("price"),
            r.day("day"),
            r.time_of_day("time"),
        )
        for r in read_table(path, COLUMNS, COLUMNS, Habits(**habits))
    ]


@pytest.mark.parametrize("decimal", [None, Mark.COMMA])
@pytest.mark.parametrize(
    "row",
    [
        ROW,
        [" Ερμής ", "1500", ("=81/8", 10.125), "3 Apr 2027", "1:30 pm"],
        ["Ερμής", (1500, "#,##0.00"), 10.125000000000002, ROW[3], (0.5625, "[h]:mm")],
    ],
)
def test_numbers_and_dates_mean_one_thing_however_they_are_shown(tmp_path, row, decimal):
    path = workbook(tmp_path / "t.xlsx", Trades=[["March"], [], ["", *HEADER], ["", *row]])

    assert read(path, decimal=decimal) == [READ]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("ten", "'ten' is not a number"),
        (("=1/0", "#DIV/0!"), "the cell holds the error #DIV/0!"),
        (("=1+1", ""), "the cell holds a formula with no saved result"),
        ((0.3, "0.0%"), "'30%' is not a number"),
        (1234567890123456789, "a spreadsheet keeps only 15 digits"),
        ("1,000", "1,000 could be 1 or 1000"),
    ],
)
def test_a_fault_names_its_sheet_and_cell(tmp_path, cell, cause):
    path = workbook(tmp_path / "t.xlsx", Trades=[HEADER, ROW, [*ROW[:2], cell, *ROW[3:]]])

    with pytest.raises(BadInput, match=f"t.xlsx#Trades:C3: price: {cause}"):
        read(path)


def test_a_midnight_is_a_time_too(tmp_path):
    midnight = datetime.fromisoformat("2027-03-04")
    (row,) = read_table(workbook(tmp_path / "t.xlsx", A=[["time"], [midnight]]), COLUMNS, ())

    assert row.moment("time", date.min) == midnight


def test_the_sheet_with_the_columns_is_read_and_the_others_are_named(tmp_path):
    path = workbook(
        tmp_path / "t.xlsx", Notes=[["name"]], Empty=[], A=[HEADER, ROW], Hidden=[HEADER]
    )

    assert read_table(path, COLUMNS, COLUMNS).count.summary() == [
        f"{path}#A: 2 lines read, 1 used, 1 skipped",
        "  header: 1 (line 1)",
        "  these sheets were not read: Notes, Hidden",
    ]


def test_one_of_two_fitting_sheets_must_be_named(tmp_path):
    path = workbook(tmp_path / "t.xlsx", March=[HEADER], April=[HEADER, ROW])

    with pytest.raises(BadInput, match=r"sheets March, April each .* as in .*t.xlsx#March"):
        read(path)
    assert read(tmp_path / "t.xlsx#April") == [READ]
    with pytest.raises(BadInput, match="there is no sheet May"):
        read(tmp_path / "t.xlsx#May")


def test_a_cell_that_is_merged_downwards_stands_for_each_row(tmp_path):
    with Workbook(path := tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["price", 1, 2])
        sheet.write(0, 1, "name")
        sheet.merge_range(1, 1, 2, 1, "A")

    assert [row.get("name") for row in read_table(path, COLUMNS, ())] == ["A", "A"]


def test_what_is_not_a_sound_workbook_is_refused_as_one(tmp_path):
    good = workbook(tmp_path / "good.xlsx", A=[HEADER, ROW]).read_bytes()
    (tmp_path / "cut.xlsx").write_bytes(good[: len(good) // 2])
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    with ZipFile(tmp_path / "list.zip", "w") as archive:
        archive.writestr("list.csv", "name")
    with Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)

    for name, cause in {
        "cut.xlsx": "the workbook is damaged",
        "old.xls": "save it as .xlsx",
        "list.zip": "unpack it",
        "far.xlsx": "its values reach XFD1048576",
    }.items():
        with pytest.raises(BadInput, match=cause):
            read(tmp_path / name)


def test_one_workbook_holds_a_venues_lists(tmp_path):
    workbook(
        tmp_path / "lists.xlsx",
        Instruments=[
            ["symbol", "market", "reference_price", "daily_limit", "new_listing"],
            ["AAA", "EQ", 1.125, (0.075, "0.0%"), True],
        ],
        Members=[["member"], ["M1"]],
        Holdings=[["member", "symbol", "quantity"], ["M1", "AAA", 1000]],
    )
    names = "".join(
        f'lists.{each} = "lists.xlsx"\n' for each in ("instruments", "members", "holdings")
    )
    rest = 'markets.EQ.tick = "0.001"\nsessions.M1.member = "M1"'
    (path := tmp_path / "venue.toml").write_text(names + rest)

    setup = load_venue(path).setup

    share = setup.instruments["AAA"]
    assert (share.reference_price, share.new_listing) == (112_500_000, True)
    assert load_venue(path).document["instruments"]["AAA"]["daily_limit"] == "7.5%"
    assert dict(setup.members["M1"].holdings) == {"AAA": 1000}
