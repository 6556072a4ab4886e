import re
import shutil
from datetime import date

import pytest

from emporion.config.venue_file import load_venue
from emporion.errors import BadInput
from emporion.resources import BUNDLED_VENUE, CONFIG
from exchange.base.units import CENT

EXAMPLE = CONFIG / "lists"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "lists")


def edit(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new, 1), "utf-8")


def test_the_lists_fill_their_sections():
    setup = load_venue(EXAMPLE / "venue.toml").setup

    assert setup.instruments["AAA"].reference_price == 1050 * CENT
    assert setup.instruments["AAA"].rules.specific_risk == 125_000
    assert setup.instruments["GOV30"].terms.maturity == date(2030, 6, 15)
    assert setup.members["M1"].collateral == 25_000_50
    assert setup.members["M2"].holdings == (("ΑΛΦΑ", 500),)
    assert setup.structure.investors["C100"].trading_members == {"M1", "M2"}
    assert setup.structure.investors["C100"].holdings == (("GOV30", 2500),)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1253", "iso-8859-7"])
def test_lists_from_a_greek_spreadsheet_read_the_same(folder, encoding):
    for path in folder.glob("*.csv"):
        text = path.read_text("utf-8").replace(",", "\xa0; ").replace(".", ",")
        header, rows = text.replace("2030-06-15", "15/06/2030").split("\n", 1)
        text = f"Κατάλογος\n\n{header.upper().replace('_', ' ')}\n;;\n{rows}"
        path.write_text(text, encoding, newline="\r\n")

    assert load_venue(folder / "venue.toml").document == load_venue(EXAMPLE / "venue.toml").document


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("instruments.csv", "AAA,EQ", "AAA,FX", "instruments.csv:2:2: market: there is no market"),
        ("instruments.csv", "10.50", "", "instruments.csv:2:4: reference_price: this setting is"),
        ("instruments.csv", "tick", "tik", "instruments.csv:1:5: tik: unknown column; did you"),
        ("instruments.csv", "2030-06-15", "03/04/2030", 'or give lists.dates = "dmy"'),
        ("members.csv", "M2,M1", "M1,M1", "members.csv:3:1: member: M1 is also on line 2"),
        ("venue.toml", "[markets", "[members.M2]\n[markets", "csv:3:1: member: M2 is also in"),
        ("members.csv", "M2,M1", "Total,", "csv:3:1: member: this looks like a row of totals"),
        ("venue.toml", "members.csv", "gone.csv", "gone.csv: No such file"),
        ("holdings.csv", "M1,", "m1,", "csv:2:1: holder: there is no member or investor m1; did"),
        ("holdings.csv", "AAA", "ZZZ", "holdings.csv:2:2: symbol: there is no instrument ZZZ"),
        ("holdings.csv", "M2,ΑΛΦΑ", "M1,AAA", "csv:3:2: symbol: M1 has a holding of AAA already"),
        ("holdings.csv", "12000", '"12,000"', "csv:2:3: quantity: 12,000 could be 12 or 12000"),
    ],
)
def test_a_fault_names_its_cell(folder, name, old, new, message):
    edit(folder / name, old, new)

    with pytest.raises(BadInput, match=re.escape(message)):
        load_venue(folder / "venue.toml")


def test_the_venue_file_settles_what_a_list_cannot_say(folder):
    edit(folder / "venue.toml", "[lists]", '[lists]\ndecimal = "point"\ndates = "mdy"')
    edit(folder / "holdings.csv", "12000", '"12,000"')
    edit(folder / "instruments.csv", "2030-06-15", "03/04/2030")

    setup = load_venue(folder / "venue.toml").setup

    assert setup.members["M1"].holdings == (("AAA", 12000),)
    assert setup.instruments["GOV30"].terms.maturity == date(2030, 3, 4)


def test_a_private_venue_finds_the_lists_and_reloads_them(folder, start_venue):
    venue = start_venue(path=folder / "venue.toml")
    edit(folder / "instruments.csv", "GOV30", "NEW,EQ,share,7.25,,,,,,\nGOV30")

    venue.command("reload")

    assert venue.command("book NEW") == "empty"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[members.M2]", "[ MEMBERS.M2 ]"),
        ("reference_price = ", "\xa0Reference_Price\xa0=\xa0"),
        ('"10.00"', '"10,00"'),
        ("1_000_000", '"1.000.000,00"'),
        ('"30%"', '"30,0 %"'),
        ("Europe/Athens", "EUROPE/ATHENS"),
        ("[venue]", "[Venue] # café\nSync = TRUE"),
    ],
)
def test_a_venue_file_reads_the_same_however_it_was_typed(tmp_path, old, new):
    (path := tmp_path / "venue.toml").write_text(
        BUNDLED_VENUE.read_text().replace(old, new), "cp1252"
    )

    typed, plain = load_venue(path), load_venue(BUNDLED_VENUE)

    assert (typed.setup, typed.server) == (plain.setup, plain.server)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1_000_000", '"1,000"', "could be 1 or 1000; write it with no thousands mark"),
        ('"10.00"', "10,50", 'needs quotes, as in "10,50"'),
        ("[markets.EQ]", '[markets.EQ]\nholidays = ["03/04/2027"]', "write it year first"),
        ("[venue]", '[venue]\nCurrency = "USD"', "venue.currency: it is given twice"),
    ],
)
def test_what_a_venue_file_leaves_open_is_asked(tmp_path, old, new, message):
    (path := tmp_path / "venue.toml").write_text(BUNDLED_VENUE.read_text().replace(old, new))

    with pytest.raises(BadInput, match=message):
        load_venue(path)
