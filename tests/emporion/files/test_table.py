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
        ("price", "cost", "csv:1: the header lacks price"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    with pytest.raises(BadInput, match=message):
        read(tmp_path, PLAIN.replace(old, new))
