"""Worked examples of the corners where orders, halts and the day's turns meet."""

from datetime import date

import pytest

from exchange.base.units import parse_price
from exchange.model.events import LimitsMoved, Traded, Triggered
from exchange.trading import aftermath
from exchange.trading.phases import halts
from tests.support.market import Market, accepted, only, story


@pytest.mark.rule("D32")
def test_stops_fired_by_an_opening_auction_enter_oldest_first_across_instruments():
    market = Market(schedule="manual")
    market.operate("pre-open EQ")
    market.sell(1, "2.50", symbol="BBB")
    older = accepted(market.buy(1, "2.50", symbol="BBB", stop_price="100.00", stop_symbol="AAA"))
    newer = accepted(market.buy(1, "100.00", stop_price="100.00"))
    market.sell(2, "100.00")
    market.buy(1, "100.00")

    events = market.operate("open EQ")

    assert [trade.buy.id for trade in only(Traded, events)[1:]] == [older.id, newer.id]


@pytest.mark.rule("D35")
def test_an_order_does_not_trade_after_its_date_when_pre_open_runs_over_midnight():
    market = Market(schedule="manual")
    market.operate("pre-open EQ")
    market.buy(5, "100.00", time_in_force="gtd", expire_date=date(2027, 3, 4))
    market.sell(5, "100.00", time_in_force="gtc")
    market.wait("24h")

    assert story(market.operate("open EQ")) == ["expired 5", "restated", "EQ continuous"]


@pytest.mark.rule("D35")
def test_an_order_amended_from_a_date_to_the_day_ends_with_the_day():
    market = Market()
    order = accepted(market.buy(5, "100.00", time_in_force="gtd", expire_date=date(2027, 3, 31)))
    market.amend(order, time_in_force="day")

    assert story(market.operate("close EQ")) == ["expired 5", "EQ closed"]


@pytest.mark.rule("T17")
def test_a_stop_amended_to_less_than_its_minimum_needs_only_what_it_has_left():
    market = Market()
    market.amend(accepted(market.buy(10, "100.00", stop_price="100.00", minimum=8)), quantity=3)
    market.sell(4, "100.00")

    events = market.buy(1, "100.00")

    assert story(events) == ["accepted", "trade 1 @ 100.00", "triggered", "trade 3 @ 100.00"]


@pytest.mark.rule("D33", "D67")
def test_fill_or_kill_looks_past_its_own_order_outside_the_band():
    market = Market(self_trade_prevention="cancel-resting")
    market.sell(2, "96.00", member="M1")
    market.sell(5, "100.00")

    events = market.buy(5, "100.00", time_in_force="fok")

    assert story(events) == ["accepted", "cancelled 2", "trade 5 @ 100.00"]


@pytest.mark.rule("D62")
def test_steps_smaller_than_a_tick_add_up_until_the_limit_moves():
    market = Market('instruments.BBB.reference_price = "0.05"', limit_steps=True, daily_limit="20%")
    market.buy(1, "0.06", symbol="BBB")

    assert not only(LimitsMoved, market.wait("15m"))  # 30% is 0.065
    assert [moved.high for moved in only(LimitsMoved, market.wait("15m"))] == [parse_price("0.07")]


@pytest.mark.rule("D62")
@pytest.mark.parametrize("pause", ["halt AAA 2m", "interrupt AAA"])
def test_the_wait_for_a_step_starts_again_after_a_pause(pause):
    market = Market(limit_steps=True, random_end="0")
    market.buy(1, "130.00")
    market.wait("10m")
    market.operate(pause)

    assert not only(LimitsMoved, market.wait("16m"))
    assert [moved.high for moved in only(LimitsMoved, market.wait("1m"))] == [parse_price("140")]


@pytest.mark.rule("T28")
def test_a_timed_halt_survives_a_move_to_a_closed_market():
    market = Market('markets.ALT.schedule = "manual"')
    market.operate("halt AAA 1h")
    market.reload('instruments.AAA.market = "ALT"')

    assert story(market.wait("1h")) == ["resumed"]


@pytest.mark.rule("D32", "D87")
def test_a_stop_that_fired_during_a_suspension_joins_the_reopening_auction():
    market = Market()
    matcher = market.venue.matcher
    market.buy(1, "100.00", stop_price="2.50", stop_symbol="BBB")
    halts.suspend(matcher, matcher.listings["AAA"])
    assert only(Triggered, market.trade(1, "2.50", symbol="BBB"))

    halts.reinstate(matcher, matcher.listings["AAA"])
    aftermath.follow_up(matcher)
    market.sell(1, "100.00")

    assert [trade.aggressor for trade in only(Traded, market.wait("3m"))] == [None]
