from datetime import date, time
from decimal import Decimal

import pytest

from emporion.errors import BadInput
from emporion.files.cells import Mark
from emporion.files.table import Habits, read_table
from exchange.base.notation import DateOrder

COLUMNS = {"name": (), "quantity": ("qty",), "price": (), "day": (), "time": ()}
PLAIN = "name,quantity,price,day,time\nΕρμής,1500,10.25,2027-03-24,13:30:00\n"


def read(folder, content, **habits):
    path = folder / "list.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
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


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("1500", "1.50E+03"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("cp1253"),
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace(",", "\t").encode("utf-16-le"),
        PLAIN.replace(",", " , ").replace("\n", "\n\n,,,,\n"),
        'Orders, "March\n\n' + PLAIN,
        "sep=;\nNAME;Qty;Price;Day;Time\nΕρμής;1.500;10,25;24/03/2027;1:30 μμ\n",
        PLAIN.replace("1500", '"1,500"').replace("2027-03-24", "3/24/2027"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == [
        ("Ερμής", 1500, Decimal("10.25"), date(2027, 3, 24), time(13, 30))
    ]


@pytest.mark.parametrize(
    ("content", "message", "habit", "meant"),
    [
        (
            PLAIN.replace("Ερμής", "Hermès").encode("cp1252"),
            "csv:2: .*--encoding",
            {"encoding": "cp1252"},
            "Hermès",
        ),
        (
            PLAIN.replace("1500,10.25", '"1,000",10'),
            "csv:2:2: quantity: 1,000 could be 1 or 1000; .*--decimal",
            {"decimal": Mark.POINT},
            1000,
        ),
        (
            PLAIN.replace("2027-03-24", "03/04/2027"),
            "csv:2:4: day: 03/04/2027 could be 2027-03-04 or 2027-04-03; .*--dates",
            {"dates": DateOrder.DMY},
            date(2027, 4, 3),
        ),
    ],
)
def test_what_is_ambiguous_is_asked_and_an_option_settles(tmp_path, content, message, habit, meant):
    with pytest.raises(BadInput, match=message):
        read(tmp_path, content)

    assert meant in read(tmp_path, content, **habit)[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("10.25", "10,25", "csv:2:6: there are more than 5 cells"),
        ("10.25", "ten", "csv:2:3: price: 'ten' is not a number"),
        ("1500", "1.5", "csv:2:2: quantity: 1.5 is not a whole number"),
        ("1500", "", "csv:2:2: quantity: a value is needed"),
        ("13:30", "25:30", "csv:2:5: time: '25:30:00' is not a time"),
        ("2027-03-24", "46470", "csv:2:4: day: 46470 looks like a spreadsheet's day number"),
        ("price", "cost", "csv:1: the header lacks price"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    with pytest.raises(BadInput, match=message):
        read(tmp_path, PLAIN.replace(old, new))


@pytest.mark.parametrize(
    "text",
    [
        *("15 Jun 2030", "15-JUN-2030", "15JUN2030", "15th June 2030", '"June 15, 2030"'),
        *("2030-Jun-15", "Sat 15 Jun 2030", "15 Ιουνίου 2030", "2030-06-15 00:00:00"),
    ],
)
def test_a_month_may_be_named(tmp_path, text):
    assert read(tmp_path, PLAIN.replace("2027-03-24", text))[0][3] == date(2030, 6, 15)


def test_a_short_year_needs_the_order_and_a_named_date_must_exist(tmp_path):
    short = PLAIN.replace("2027-03-24", "15-Jun-30")

    assert read(tmp_path, short, dates=DateOrder.DMY)[0][3] == date(2030, 6, 15)
    with pytest.raises(BadInput, match=r"short year.*--dates dmy"):
        read(tmp_path, short)
    with pytest.raises(BadInput, match="'31 Jun 2030' is not a date"):
        read(tmp_path, PLAIN.replace("2027-03-24", "31 Jun 2030"))


def test_every_line_is_used_or_skipped_for_a_reason(tmp_path):
    (path := tmp_path / "t").write_text('March\n\nname,note\na,"two\nlines"\n,\nname,note\nb,\n')

    assert read_table(path, COLUMNS, ["name"]).count.summary() == [
        f"{path}: 8 lines read, 2 used, 6 skipped",
        "  above the table: 1 (line 1)",
        "  blank: 2 (lines 2, 6)",
        "  header: 2 (lines 3, 7)",
        "  continues the line above: 1 (line 5)",
    ]


def test_an_absurdly_long_line_or_value_is_refused(tmp_path):
    with pytest.raises(BadInput, match="csv:3: the line is longer than 1,000,000 bytes"):
        read(tmp_path, PLAIN.encode() + b"\xe9" * 1_000_001)
    with pytest.raises(BadInput, match="csv:2:1: name: the value is longer than 1,000 char"):
        read(tmp_path, PLAIN.replace("Ερμής", "x" * 1001))
