from datetime import date

import pytest

from exchange.base.units import MINUTE
from exchange.model.events import Restated, Restatement
from tests.support.market import Market, accepted, cyprus, henex, only, sellers, story


def next_day(market):
    return market.operate("close EQ") + market.operate("open EQ")


@pytest.mark.rule("T4")
def test_each_period_of_a_cyprus_day_takes_its_own_orders():
    market = Market(rules="cyprus")  # pre-open began at 10:00
    for terms in (
        {"price": None},
        {"display_quantity": 2},
        {"minimum": 2},
        {"stop_price": "101.00"},
    ):
        assert story(market.buy(**{"quantity": 5, "price": "100.00"} | terms)) == ["refused PHASE"]
    order = accepted(market.buy(5, "100.00", time_in_force="day"))
    assert story(market.amend(order, display_quantity=2)) == ["refused PHASE"]
    assert story(market.sell(3, "100.00")) == ["accepted"]

    assert story(market.wait("28m")) == ["EQ opening-auction"]
    for events in (market.buy(1, "100.00"), market.amend(order, quantity=4), market.cancel(order)):
        assert story(events) == ["refused PHASE"]

    assert story(market.wait("2m")) == ["trade 3 @ 100.00", "EQ continuous"]
    assert story(market.sell(1)) == ["accepted", "trade 1 @ 100.00"]
    assert story(market.wait("2h30m")) == ["expired 1", "EQ closed"]
    assert story(market.buy(1, "100.00")) == ["refused PHASE"]


@pytest.mark.rule("T19")
def test_a_cyprus_order_with_no_time_in_force_lasts_for_its_period():
    market = Market(rules="cyprus")
    market.buy(5, "100.00")
    market.buy(7, "99.00", time_in_force="day")
    market.sell(3, "100.00")
    market.wait("28m")

    assert story(market.wait("2m")) == ["trade 3 @ 100.00", "cancelled 2", "EQ continuous"]
    assert market.book() == ["buy 7 @ 99.00"]


def test_orders_for_the_open_and_the_close_trade_only_in_their_auctions():
    market = Market(schedule="manual")
    market.operate("pre-open EQ")
    market.buy(5, "100.00", time_in_force="at-open")
    market.buy(4, "100.00", time_in_force="at-close")
    market.sell(3, "100.00")

    assert story(market.operate("open EQ")) == ["trade 3 @ 100.00", "cancelled 2", "EQ continuous"]
    assert story(market.buy(1, "100.00", time_in_force="at-open")) == ["refused PHASE"]
    assert story(market.sell(1, "100.00")) == ["accepted"]
    market.restart()
    assert story(market.operate("close EQ")) == ["trade 1 @ 100.00", "expired 3", "EQ closed"]


@pytest.mark.rule("T19", "D35", "D43")
@pytest.mark.parametrize("preset", [cyprus, henex])
def test_good_till_orders_are_restated_each_morning_and_keep_their_place(preset):
    market = preset(otr_max="none")
    market.sell(1, "100.00")
    dated = accepted(market.sell(2, "100.00", time_in_force="gtd", expire_date=date(2027, 3, 5)))
    lasting = accepted(market.sell(3, "100.00", time_in_force="gtc"))

    assert story(market.operate("close EQ")) == ["expired 1", "EQ closed"]
    market.restart()
    restated = only(Restated, market.operate("open EQ"))

    assert [event.order.id for event in restated] == [dated.id, lasting.id]
    assert {event.cause for event in restated} == {Restatement.RENEWED}
    assert sellers(market.buy(1, "100.00")) == [dated.id]
    assert story(market.operate("close EQ")) == ["expired 1", "EQ closed"]
    assert market.book() == ["sell 3 @ 100.00"]


@pytest.mark.rule("T15", "T19")
def test_an_order_expires_at_its_time_which_an_amendment_can_move():
    market = cyprus()
    assert story(market.buy(5, "99.00", time_in_force="gtd", expire_time=market.now)) == [
        "refused INVALID"
    ]
    order = accepted(market.buy(5, "99.00", time_in_force="gtd", expire_time=market.now + MINUTE))
    market.amend(order, expire_time=market.now + 10 * MINUTE)
    market.restart()

    assert story(market.wait("9m59s")) == []
    assert story(market.wait("1s")) == ["expired 5"]


@pytest.mark.rule("D35", "D39", "D40")
def test_a_carried_order_outside_the_new_limits_goes_inactive_and_stays_so():
    market = henex()
    order = accepted(market.buy(5, "70.00", time_in_force="gtc"))
    market.trade(1, "102.00")  # tomorrow's lower limit is 71.40

    assert "deactivated" in story(next_day(market))
    market.trade(1, "100.00")
    next_day(market)
    assert market.book() == []
    market.amend(order)
    assert market.book() == ["buy 5 @ 70.00"]
