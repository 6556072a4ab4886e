import pytest

from exchange.base.units import parse_price, show_price
from exchange.model.events import Traded
from exchange.trading.matching.auction import project
from tests.support.market import accepted, cyprus, henex, only, story


def call(settings="", **rules):
    """A volatility auction that ends after exactly two minutes."""
    market = henex(settings, **{"random_end": "0s", "extension_length": "none"} | rules)
    market.operate("interrupt AAA")
    return market


def projected(market):
    found = project(market.venue.matcher.listings["AAA"])
    return found and f"{found.volume} @ {show_price(found.price)}"


@pytest.mark.rule("D47", "D48", "D50")
@pytest.mark.parametrize(
    ("reference", "price"), [("100.40", "100.00"), ("103.00", "101.00"), ("100.50", "100.50")]
)
@pytest.mark.parametrize("source", ["starting price", "last trade"])
def test_of_the_prices_with_most_volume_the_nearest_to_the_reference_wins(source, reference, price):
    if source == "starting price":
        market = henex(f'instruments.AAA.reference_price = "{reference}"')
    else:
        market = henex()
        market.trade(1, reference)
    market.operate("interrupt AAA")
    for quantity, limit in ((5, None), (10, "101.00"), (10, "99.00")):
        market.buy(quantity, limit)
    for quantity, limit in ((8, "98.00"), (7, "100.00"), (10, "102.00")):
        assert story(market.sell(quantity, limit)) == ["accepted"]

    trades = only(Traded, market.wait("3m"))

    assert {trade.price for trade in trades} == {parse_price(price)}
    assert sum(trade.quantity for trade in trades) == 15
    assert market.book() == ["buy 10 @ 99.00", "sell 10 @ 102.00"]


@pytest.mark.rule("D49")
def test_neither_the_surplus_nor_an_earlier_auction_breaks_a_tie():
    market = call()
    market.trade(1, "105.00")
    market.wait("2m")
    market.operate("interrupt AAA")
    market.buy(9, "104.00")
    market.sell(5, "101.00")

    assert story(market.wait("2m")) == ["trade 5 @ 101.00", "resumed"]


@pytest.mark.rule("D51")
def test_a_partly_filled_market_order_becomes_a_limit_and_keeps_its_time():
    market = call()
    partly = accepted(market.buy(5))
    market.buy(4)
    market.buy(1, "100.00")
    market.sell(3, "100.00")

    assert story(market.wait("2m")) == ["trade 3 @ 100.00", "restated", "cancelled 4", "resumed"]
    market.restart()
    assert [trade.buy.id for trade in only(Traded, market.sell(2, "100.00"))] == [partly.id]


@pytest.mark.rule("D34", "D51")
def test_a_henex_auction_counts_the_peak_and_the_next_enters_afterwards():
    market = call()
    market.sell(30, "100.00", display_quantity=10)
    market.buy(25, "101.00")
    assert projected(market) == "10 @ 100.00"

    trades = [line for line in story(market.wait("2m")) if line.startswith("trade")]

    assert trades == ["trade 10 @ 100.00", "trade 10 @ 101.00", "trade 5 @ 101.00"]
    assert market.book() == ["sell 5 @ 100.00"]


@pytest.mark.rule("T18")
def test_a_cyprus_auction_counts_the_whole_quantity():
    market = cyprus()
    market.sell(30, "100.00", display_quantity=10, time_in_force="gtc")
    market.operate("close EQ")
    market.operate("pre-open EQ")
    market.buy(25, "100.00")

    assert story(market.operate("open EQ")) == ["trade 25 @ 100.00", "EQ continuous"]
    assert market.book() == ["sell 5 @ 100.00"]


@pytest.mark.rule("D47", "D52")
def test_the_projection_follows_each_change_of_the_active_orders():
    market = call()
    market.buy(5, "101.00")
    market.sell(9, "99.00", inactive=True)
    assert projected(market) is None
    order = accepted(market.sell(3, "101.00"))
    assert projected(market) == "3 @ 101.00"
    market.amend(order, quantity=8, price="100.00")
    assert projected(market) == "5 @ 100.00"
    market.cancel(order)
    assert projected(market) is None


@pytest.mark.rule("D53")
def test_a_blackout_freezes_what_is_displayed_but_takes_new_orders():
    market = call(blackout="30s")
    early, order = (accepted(market.buy(30, "99.00", display_quantity=10)) for _ in range(2))
    market.wait("89s")
    assert story(market.cancel(early)) == ["cancelled 30"]
    market.wait("1s")
    market.restart()

    assert story(market.cancel(order)) == ["refused PHASE"]
    for change in (
        {"inactive": True},
        {"price": "98.00"},
        {"display_quantity": 5},
        {"display_quantity": 15},
    ):
        assert story(market.amend(order, **change)) == ["refused PHASE"]
    assert story(market.amend(order, quantity=40)) == ["amended"]
    assert story(market.sell(1, "101.00")) == ["accepted"]
    market.wait("30s")
    assert story(market.cancel(order)) == ["cancelled 40"]


@pytest.mark.rule("D55")
@pytest.mark.parametrize(
    ("buy", "price", "extended"),
    [((5, "103.00"), "103.00", False), ((5, "103.01"), "103.01", True), ((6,), "100.00", True)],
)
def test_a_far_price_or_unfilled_market_quantity_extends_the_call_once(buy, price, extended):
    market = call(extension_length="1m")
    market.buy(*buy)
    market.sell(5, price)

    if extended:
        assert story(market.wait("2m")) == ["volatility auction"]
        market.restart()
    assert story(market.wait("59s" if extended else "119s")) == []
    assert story(market.wait("1s"))[0] == f"trade 5 @ {price}"
