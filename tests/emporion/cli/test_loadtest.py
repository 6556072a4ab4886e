import json
from threading import Event, Timer

import pytest

from emporion.flow.load.generator import Quoted, level_flow, run_load
from exchange.base.units import CENT, UNIT
from tests.support.cli import emporion

AAA = Quoted("AAA", 10 * UNIT, CENT)


def loadtest(venue, *options):
    place = ("--venue", venue.folder / "venue.toml", "--connect", venue.address)
    return emporion("loadtest", *place, *options)


def resting(venue):
    rows = venue.report("orders")
    return [row["member"] for row in rows if row["status"] not in ("filled", "cancelled")]


def test_by_default_it_loads_a_private_venue_for_a_while():
    status, out, err = emporion("loadtest", "--sessions", 3, "--duration", "1s", "--rate", 200)

    assert (status, err) == (0, "")
    assert 100 < int(out.split()[0]) <= 201
    assert "0 refused" in out
    assert "p99.9" in out


def test_it_cancels_its_own_orders_and_no_others(start_venue):
    venue = start_venue('sessions.SIM2.fix = "4.2"')
    run_load([venue.login("SIM1")], level_flow(AAA._replace(tick=10 * CENT), 2), 2, 2)

    status, out, _ = loadtest(venue, "--orders", 2500, "--json")

    figures = json.loads(out)
    assert (status, figures["orders"], figures["refused"]) == (0, 2500, 0)
    assert 800 < figures["fills"] < 1200  # a fifth of the orders, and two sides to each
    assert list(figures["latency_ms"].values()) == sorted(figures["latency_ms"].values())
    assert resting(venue) == ["SIM1", "SIM1"]


def test_refusals_are_counted_and_explained(venue):
    venue.command("halt AAA")

    status, out, _ = loadtest(venue, "--orders", 50)

    assert status == 0
    assert "50 refused\n  50 like this: HALTED: " in out


def test_a_level_flow_leaves_the_book_as_it_began(venue):
    load = run_load([venue.login("M2")], level_flow(AAA, 20), 520, 100)

    assert (load.refused, len(resting(venue)), len(venue.report("trades"))) == (0, 20, 100)


def test_an_order_that_could_not_be_sent_on_time_is_charged_for_the_wait(venue):
    """All 200 are due at once, but go one at a time, so the last has waited for the whole run."""
    load = run_load([venue.login("M2")], level_flow(AAA, 0), 200, window=1, rate=1e9)

    assert load.percentile(100) > 0.9 * load.seconds


def test_a_run_that_is_stopped_still_tidies_up(venue):
    stop = Event()
    Timer(0.3, stop.set).start()

    load = run_load([venue.login("M2")], level_flow(AAA, 10), 10**4, 9, 500, stop=stop, tidy=True)

    assert 0 < load.orders < 10**4
    assert (load.left, resting(venue)) == (0, [])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--session", "M1"], "give --venue or --connect"),
        (["--connect", "127.0.0.1:9878", "--sessions", "2"], "is for a private venue"),
        (["--duration", "soon"], "--duration: "),
        (["--rate", "inf"], "--rate"),
    ],
)
def test_bad_options_are_named(options, cause):
    status, _, err = emporion("loadtest", *options)

    assert status == 2
    assert cause in err
