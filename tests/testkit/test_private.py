import os
import signal
import socket
from datetime import datetime
from decimal import Decimal
from types import MappingProxyType

import pytest

from emporion.reports.catalogue import run_report
from emporion.resources import BUNDLED_VENUE
from emporion_testkit import Failure, PrivateVenue


def listening(address):
    with socket.socket() as probe:
        return probe.connect_ex(address) == 0


@pytest.mark.parametrize("end", [PrivateVenue.stop, PrivateVenue.kill])
async def test_it_starts_again_with_the_same_data_and_port(venue, end):
    address = venue.address
    await (await venue.trader("M1")).buy(100, "AAA", "9.90")

    end(venue)
    assert not venue.running
    assert not listening(address)
    venue.start()

    assert (venue.running, venue.address) == (True, address)
    assert venue.command("book AAA") == "buy 100 @ 9.90"
    with pytest.raises(Failure, match="running already"):
        venue.start()


def test_closing_ends_it_and_deletes_its_data_and_it_can_be_used_again():
    venue = PrivateVenue()
    for _ in range(2):
        with venue:
            assert venue.data.is_dir()
            assert venue.command("book AAA") == "empty"

        assert not (venue.running or listening(venue.address) or venue.data.parent.exists())


def test_a_venue_that_cannot_start_shows_its_log(venue):
    venue.kill()

    with socket.create_server(venue.address), pytest.raises(Failure, match="cannot listen on"):
        venue.start()

    venue.start()
    assert venue.running


def test_it_can_be_stopped_after_its_process_was_killed_from_outside(venue):
    os.kill(venue.pid, signal.SIGKILL)

    venue.stop()
    venue.start()

    assert venue.command("book AAA") == "empty"


async def test_a_report_has_the_values_that_the_store_has(venue):
    await (await venue.trader("M1")).buy(100, "AAA", "10.00")
    await (await venue.trader("M2")).sell(60, "AAA")

    for name in ("orders", "trades", "obligations"):
        with run_report(name, venue.data) as result:
            stored = [dict(zip(result.columns, row, strict=True)) for row in result.rows]
        assert stored
        assert repr(venue.report(name)) == repr(stored)
    with pytest.raises(Failure, match="did you mean trades"):
        venue.report("trade")


def test_settings_in_a_dict_may_hold_times_decimals_and_any_mapping(start_venue):
    start = datetime.fromisoformat("2027-03-05T11:00:00")
    venue = start_venue(
        {
            "venue": MappingProxyType({"start": start}),
            "instruments": {"AAA": {"reference_price": Decimal("12.50")}},
        }
    )

    assert "12.50" in venue.command("status AAA")
    assert "2027-03-05" in venue.command("status")


@pytest.mark.parametrize(
    ("path", "settings", "cause"),
    [
        (None, "markets.EQ.daily_limt = '5%'", "did you mean daily_limit"),
        (None, "markets.EQ", "settings: this is not valid TOML"),
        (None, {"venue": {"seed": object()}}, "is not a value that a venue file can hold"),
        ("absent.toml", "", "absent.toml"),
    ],
)
def test_bad_settings_are_refused_before_anything_starts(path, settings, cause):
    with pytest.raises(Failure, match=cause):
        PrivateVenue(path, settings)


async def test_each_venue_gets_the_present_folder_and_environment(venue, tmp_path, monkeypatch):
    text = BUNDLED_VENUE.read_text().replace('password = "m1-secret"', 'password_env = "M1_KEY"')
    (tmp_path / "mine.toml").write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("M1_KEY", "set-after-the-first-venue")

    with PrivateVenue("mine.toml") as second:
        trader = await second.trader("M1", password="set-after-the-first-venue")
        await trader.log_out()

        assert (await second.trader("M1")).connection.logged_on
