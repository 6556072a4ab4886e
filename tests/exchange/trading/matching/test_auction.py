import pytest

from exchange.base.units import show_price
from exchange.model.events import Traded
from tests.support.market import Market, accepted, only, story

ANNEX = {
    "1": ("5000@2.70 2000@2.60 3000@2.50", "1000@2.70 1500@2.60 2000@2.50", "2.70", 4500),
    "2a": ("5000@2.00 2000@1.95 3000@1.90", "2000@1.95 3000@1.90", "2.00", 5000),
    "2b": ("2000@2.40 5000@2.10 5000@2.00", "3000@2.50 1000@2.20 1000@2.00", "2.30", 2000),
    "2c": ("1500@2.50", "1000@2.50 1600@2.35", "2.35", 1500),
    "2d": ("3000@2.50 1000@2.40 600@2.30", "2200@2.40 500@2.30", "2.50", 2700),
    "2e": (
        "2000@2.50 100@2.30 1000@2.20 3500@2.10 5000@2.05",
        "3000@2.50 100@2.40 500@2.20 500@2.10 1000@2.05",
        "2.35",
        2000,
    ),
}


def call(reference="100.00", **rules):
    market = Market(f'instruments.AAA.reference_price = "{reference}"', schedule="manual", **rules)
    market.operate("pre-open EQ")
    return market


@pytest.mark.rule("T23")
@pytest.mark.parametrize(("buys", "sells", "price", "volume"), ANNEX.values(), ids=ANNEX)
@pytest.mark.parametrize("rules", ["standard", "cyprus"])
def test_the_six_examples_of_the_annex(rules, buys, sells, price, volume):
    market = call("2.50", rules=rules, daily_limit="30%")
    for enter, orders in ((market.buy, buys), (market.sell, sells)):
        for quantity, limit in (order.split("@") for order in orders.split()):
            assert story(enter(int(quantity), limit)) == ["accepted"]

    trades = only(Traded, market.operate("open EQ"))

    assert {show_price(trade.price) for trade in trades} == {price}
    assert sum(trade.quantity for trade in trades) == volume


@pytest.mark.rule("T23")
@pytest.mark.parametrize(
    ("reference", "price"), [("2.00", "2.01"), ("2.01", "2.01"), ("2.015", "2.02"), ("2.5", "2.02")]
)
def test_a_mean_between_ticks_goes_towards_the_reference(reference, price):
    market = call(reference)
    market.buy(10, "2.03")
    market.sell(10, "2.00")

    assert story(market.operate("open EQ")) == [f"trade 10 @ {price}", "EQ continuous"]


@pytest.mark.rule("D42", "D50")
def test_an_auction_fills_market_orders_then_by_price_then_by_time():
    market = call()
    early, late, better, unpriced = (
        accepted(market.buy(2, price)).id for price in ("100.00", "100.00", "101.00", None)
    )
    market.sell(7, "100.00")

    trades = only(Traded, market.operate("open EQ"))

    fills = [(trade.buy.id, trade.quantity) for trade in trades]
    assert fills == [(unpriced, 2), (better, 2), (early, 2), (late, 1)]
    assert market.book() == ["buy 1 @ 100.00"]


@pytest.mark.rule("D49")
def test_market_orders_alone_make_no_price_and_are_cancelled():
    market = call()
    market.buy(2)
    market.sell(3)

    assert story(market.operate("open EQ")) == ["cancelled 2", "cancelled 3", "EQ continuous"]


@pytest.mark.rule("D33")
@pytest.mark.parametrize("time_in_force", ["ioc", "fok"])
def test_a_call_takes_no_immediate_orders(time_in_force):
    assert story(call().buy(1, "100.00", time_in_force=time_in_force)) == ["refused PHASE"]
