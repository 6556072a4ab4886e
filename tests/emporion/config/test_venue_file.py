from contextlib import suppress
from datetime import date
from pathlib import Path

import pytest

from emporion.config.toml import read_toml
from emporion.config.venue_file import ServerSettings, load_venue, read_venue
from emporion.errors import BadInput
from emporion.flow.private.plan import overlaid, plan_venue
from emporion.resources import BUNDLED_VENUE
from emporion.store import codec
from exchange.base.settings import keys_of
from exchange.core import Exchange
from exchange.model.commands import Configure
from exchange.refdata.instruments import Instrument
from exchange.refdata.markets import Market, Venue
from exchange.refdata.members import Member
from exchange.refdata.rules import Rules
from gateway.session.settings import SessionSettings
from tests.support.cli import emporion

ROOT = Path(__file__).parents[3]
EXAMPLE = ROOT.parent / "shared" / "examples" / "venue.toml"
STARTER = BUNDLED_VENUE.read_text()
KEYS = {
    "venue": keys_of(ServerSettings) + keys_of(Venue),
    "markets.EQ": ["rules", *keys_of(Market), *keys_of(Rules)],
    "instruments.AAA": keys_of(Instrument) + keys_of(Rules),
    "members.M1": keys_of(Member),
    "sessions.M1": keys_of(SessionSettings),
}
ODD_VALUES = [True, -1, 0, 10**40, "", " ", "x\0", "nan", "1e9", "MON", "..", "٣", "9" * 5000]
ODD_VALUES += [[], [[]], ["x"], {}, {"open": [], "close": 1}]


@pytest.mark.skipif(not EXAMPLE.exists(), reason="the example venue is not beside the project")
def test_the_example_venue_loads_as_it_is():
    file = load_venue(EXAMPLE)

    assert file.setup.members["M1"].credit_limit == 18_000_00
    assert list(file.sessions) == ["M1", "M2", "M1COPY", "HOUSE", "OPS"]
    assert file.warnings(file.server.listen) == []


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("[markets.EQ]", "[market.EQ]", "market: unknown key; did you mean markets?"),
        ("timezone =", "timzone =", "venue.timzone: unknown key; did you mean timezone?"),
        ("vi_static", "vi_statik", "markets.EQ.vi_statik: unknown key; did you mean vi_static?"),
        ("tick =", "tic =", "instruments.AAA.tic: unknown key; did you mean tick?"),
        ("credit_limit", "credit", "members.M1.credit: unknown key"),
        ('password = "m1', 'pasword = "m1', "sessions.M1.pasword: unknown key"),
        ('"127.0.0.1:9878"', "9878", "venue.listen: 9878 is not HOST:PORT"),
        ("127.0.0.1:9878", "my host:9878", "venue.listen: 'my host:9878' is not HOST:PORT"),
        ("Europe/Athens", "Athens", "venue.timezone: 'Athens' is not a time zone"),
        ('# country = "GR"', 'country = "DEC"', "venue.country: 'DEC' is not a two-letter"),
        ('"30%"', "30", "markets.EQ.daily_limit: '30' needs a percent sign"),
        ('"standard"', '"standrad"', "markets.EQ.rules: there is no preset standrad"),
        ('"10.00"', '"1,000"', "instruments.AAA.reference_price: '1,000' has a comma"),
        ('reference_price = "10.00"', "", "instruments.AAA.reference_price: this setting is req"),
        ('market = "EQ"', 'market = "FX"', "instruments.AAA.market: there is no market FX"),
        ("[members.M2]", '[members.M2]\nclearer = "X"', "members.M2.clearer: there is no member X"),
        ("[members.M2]", "[[members.M2]]", "members.M2: expected a table"),
        ('member = "M2"', 'member = "M9"', "sessions.M2.member: there is no member M9"),
        ('member = "M2"', "", "sessions.M2.member: a trader session must name its member"),
        ('"operator"', '"admin"', "sessions.OPS.role: 'admin' is not allowed here"),
        ('password = "m1', 'password_hash = "m1', "sessions.M1.password_hash: this is not an Arg"),
        ('password = "m1-secret"', 'password_env = "UNSET_"', "sessions.M1.password_env: the env"),
        ('password = "m1-secret"', 'dictionary = "no.xml"', "sessions.M1.dictionary: "),
        ('"EUR"', "EUR", "this is not valid TOML: Invalid value (at line "),
    ],
)
def test_a_wrong_file_gets_the_file_the_key_and_the_cause(tmp_path, right, wrong, message):
    path = tmp_path / "venue.toml"
    path.write_text(STARTER.replace(right, wrong, 1))

    status, out, err = emporion("check", path)

    assert (status, out) == (2, "")
    assert err.startswith(f"error: {path}: {message}")
    assert "m1-secret" not in err


@pytest.mark.parametrize(("place", "key"), [(p, key) for p, keys in KEYS.items() for key in keys])
def test_any_value_of_any_key_is_refused_by_name_or_makes_a_venue(place, key):
    starter = read_toml(BUNDLED_VENUE)
    for value in ODD_VALUES:
        change = {key: value}
        for name in reversed(place.split(".")):
            change = {name: change}
        try:
            file = read_venue(BUNDLED_VENUE, overlaid(starter, change))
        except BadInput as error:
            assert str(error).startswith((f"{BUNDLED_VENUE}: {place}", f"{BUNDLED_VENUE}: instr"))
            continue
        with suppress(BadInput):
            file.check_access(file.server.listen)
        exchange = Exchange()
        exchange.apply(Configure(1_800_000_000_000_000, file.document, 1))
        assert codec.decode_snapshot(codec.encode(exchange.venue.snapshot())).filed == file.document


def test_what_is_no_venue_file_at_all(tmp_path):
    (tmp_path / "empty").touch()
    (tmp_path / "french").write_bytes('\nname = "café"'.encode("cp1252"))

    for name, cause in [
        ("", ": Is a directory"),
        ("missing", ": No such file or directory"),
        ("empty", ": markets: a venue needs at least one"),
        ("french", ":2: this is not UTF-8, nor plainly Greek"),
    ]:
        status, _, err = emporion("check", tmp_path / name)
        assert status == 2
        assert err.startswith(f"error: {tmp_path / name}{cause}")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "venue.toml"
    path.write_text(STARTER, encoding=encoding, newline="\r\n")

    assert load_venue(path).document == load_venue(BUNDLED_VENUE).document


def test_a_country_adds_its_holidays_to_the_listed_ones():
    file, _ = plan_venue(None, {"venue": {"country": "gr", "holidays": ["2027-03-05"]}})

    assert {date(2027, 3, 5), date(2027, 3, 25)} <= file.setup.venue.holidays
