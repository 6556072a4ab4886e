import pytest

from exchange.base.units import show_price
from exchange.model.events import Closed
from tests.support.market import Market, only, story

DAY = {"pre-open": "10:15", "open": "10:30", "closing-call": "16:50", "close": "17:00"}
WALL = 'venue.clock = "wall"'


def test_the_operator_runs_a_day_with_both_auctions():
    market = Market(schedule="manual")
    assert story(market.buy(1, "100.00")) == ["refused PHASE"]
    assert story(market.operate("closing-call EQ")) == ["refused PHASE"]

    market.operate("pre-open EQ")
    market.trade(2, "101.00")
    assert story(market.operate("open EQ")) == ["trade 2 @ 101.00", "EQ continuous"]
    assert story(market.operate("pre-open EQ")) == ["refused PHASE"]

    market.operate("closing-call EQ")
    market.buy(5, "102.00")
    market.sell(3, "102.00")
    assert story(market.operate("close EQ")) == ["trade 3 @ 102.00", "expired 2", "EQ closed"]


@pytest.mark.rule("T10", "D61")
def test_the_last_trade_is_the_close_and_centres_the_next_limits(market):
    market.trade(1, "103.00")
    market.trade(1, "102.00")

    closes = [event.price for event in only(Closed, market.operate("close EQ"))]

    assert {c.symbol: show_price(c.price) for c in closes} == {"AAA": "102.00", "BBB": "2.50"}
    assert "reference 102.00, last none, limits 71.40-132.60" in market.ask("status AAA")


def test_a_schedule_runs_each_step_on_time():
    market = Market(schedule=DAY)

    assert story(market.wait("14m59s")) == []
    assert story(market.wait("1s")) == ["EQ pre-open"]
    assert story(market.wait("15m")) == ["EQ continuous"]
    assert story(market.wait("6h30m")) == ["EQ closing-call", "EQ closed"]
    assert story(market.wait("17h15m")) == ["day 2027-03-05", "EQ pre-open"]


def test_a_schedule_skips_weekends_and_holidays():
    market = Market("venue.holidays = [2027-03-08]", start="2027-03-05 18:00", schedule=DAY)

    assert story(market.wait("3d16h")) == ["day 2027-03-09"]
    assert story(market.wait("15m")) == ["EQ pre-open"]


def test_a_schedule_does_not_reopen_a_market_that_was_closed_early():
    market = Market(start="2027-03-04 10:20", schedule=DAY)
    market.operate("close EQ")

    assert story(market.wait("8h")) == []


def test_an_unscheduled_market_closes_and_reopens_at_midnight(market):
    market.buy(5, "100.00")

    assert story(market.wait("14h")) == [
        "expired 5",
        "EQ closed",
        "day 2027-03-05",
        "EQ continuous",
    ]
    assert story(market.wait("3d")) == ["EQ closed", "day 2027-03-08", "EQ continuous"]


@pytest.mark.parametrize(
    ("settings", "status"),
    [
        ("", "it is 2027-03-08 10:00:00 EET, trade date 2027-03-08"),
        (WALL, "it is 2027-03-05 10:00:00 EET, trade date 2027-03-05"),
    ],
)
def test_reopening_moves_a_manual_clock_to_the_next_business_day(settings, status):
    market = Market(settings, start="2027-03-05 10:00")
    market.operate("close EQ")
    market.operate("open EQ")

    assert market.ask("status").splitlines() == [status, "EQ is continuous"]


def test_a_next_day_with_no_pre_open_cannot_be_asked_for_one():
    market = Market(schedule={"open": "09:00", "close": "17:00"})
    market.operate("close EQ")

    assert story(market.operate("pre-open EQ")) == ["refused PHASE"]
    assert story(market.operate("open EQ")) == ["day 2027-03-05", "EQ continuous"]


def test_other_changes_do_not_close_a_session_opened_after_hours():
    market = Market(WALL, start="2027-03-04 18:00", schedule=DAY)
    market.operate("open EQ")

    assert story(market.operate("limit M1 5000")) == []
    assert story(market.reload("members.M2.credit_limit = 5000")) == []
    assert story(market.buy(1, "100.00")) == ["accepted"]
