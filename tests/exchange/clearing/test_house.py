from datetime import date

import pytest

from exchange.model.dropcopy import Party
from exchange.model.events import Cleared
from exchange.model.orders import BUY, SELL
from tests.support.market import Market, only


@pytest.mark.rule("C10")
@pytest.mark.parametrize(
    ("settings", "today", "traded", "settles"),
    [
        ("", 4, 4, 9),  # Thursday to Tuesday
        ("venue.holidays = [2027-03-08]", 4, 4, 10),
        ("", 6, 8, 11),  # Saturday counts as Monday
        ("instruments.AAA.settlement_days = 0", 4, 4, 4),
    ],
)
def test_settlement_is_counted_in_business_days(settings, today, traded, settles):
    market = Market(settings, start=f"2027-03-{today:02} 10:00")

    (cleared,) = only(Cleared, market.trade(1, "100.00"))

    assert cleared.trade.trade_date == date(2027, 3, traded)
    assert cleared.settlement_date == date(2027, 3, settles)


@pytest.mark.rule("C10", "C13")
def test_obligations_net_per_clearing_member_and_day_until_they_settle(market):
    market.trade(10, "100.00", buyer="M3")
    market.trade(4, "101.00", buyer="M2", seller="M1")
    market.wait("1d")
    market.trade(1, "100.00")
    friday = [
        f"2027-03-05 2027-03-10 {line}"
        for line in ("M1 AAA 1", "M1 EUR -100.00", "M2 AAA -1", "M2 EUR 100.00")
    ]
    thursday = [
        f"2027-03-04 2027-03-09 {line}"
        for line in ("M1 AAA 6", "M1 EUR -596.00", "M2 AAA -6", "M2 EUR 596.00")
    ]

    market.wait("4d5h59m")
    assert market.ask("obligations").splitlines() == thursday + friday
    market.wait("1m")
    assert market.ask("obligations").splitlines() == friday


@pytest.mark.rule("C13", "C15")
def test_the_house_acknowledges_both_legs_and_a_value_rounded_once():
    market = Market(tick="0.001")
    market.sell(3, "100.015", cl_ord_id="s", short=True)

    (cleared,) = only(Cleared, market.buy(3, member="M3", cl_ord_id="b", account="client"))

    trade = cleared.trade
    assert (trade.symbol, trade.currency, trade.quantity, trade.value) == ("AAA", "EUR", 3, 300_05)
    assert trade.buyer == Party("M3", "M1", "client", 2, "b")
    assert trade.seller == Party("M2", "M2", "", 1, "s", short=True)


@pytest.mark.rule("C20")
def test_legs_add_up_per_order_and_buys_do_not_offset_sales():
    market = Market("clearing.assume_delivery = false")
    market.buy(5, "100.00", cl_ord_id="b")
    market.sell(2, "100.00")
    market.sell(3, "100.00", member="M1", cl_ord_id="s")

    positions = market.venue.house.state.positions

    assert {
        (p.cl_ord_id, p.side): (p.quantity, p.value) for p in positions if p.member == "M1"
    } == {
        ("b", BUY): (5, 500_00),
        ("s", SELL): (3, 300_00),
    }
