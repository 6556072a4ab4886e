import pytest

from exchange.base.units import SECOND, parse_price
from exchange.model.events import Closed, Resumed
from tests.support.market import Market, only, story

SIX_FILL = ["accepted", "trade 3 @ 101.00", "trade 3 @ 103.00", "volatility auction"]


@pytest.fixture(params=["standard", "henex"])
def example(request):
    market = Market(rules=request.param, schedule="open", closing_price="last-trade")
    market.trade(1, "100.00")
    market.sell(3, "101.00")
    market.sell(3, "103.00")
    market.sell(6, "104.00")
    assert bands(market) == "90.00-110.00, dynamic band 97.00-103.00"
    return market


def bands(market):
    return market.ask("status AAA").partition("static band ")[2]


@pytest.mark.rule("D63", "D64", "D65", "D66", "D67", "D68")
def test_the_rest_of_a_limit_order_joins_the_auction(example):
    assert story(example.buy(10, "105.00")) == SIX_FILL
    assert story(example.wait("3m")) == ["trade 4 @ 104.00", "resumed"]
    assert bands(example) == "93.60-114.40, dynamic band 100.88-107.12"


@pytest.mark.rule("D67", "D68")
def test_a_partly_filled_market_order_joins_at_its_last_fill_price(example):
    assert story(example.buy(10)) == [*SIX_FILL, "restated"]
    assert story(example.wait("3m")) == ["resumed"]
    assert example.book() == ["buy 4 @ 103.00", "sell 6 @ 104.00"]
    assert bands(example) == "90.00-110.00, dynamic band 99.91-106.09"


@pytest.mark.rule("D67")
def test_an_ioc_starts_the_auction_and_is_then_cancelled(example):
    assert story(example.buy(10, "105.00", time_in_force="ioc")) == [*SIX_FILL, "cancelled 4"]


@pytest.mark.rule("D67")
def test_a_fok_never_starts_an_auction(example):
    assert story(example.buy(10, "105.00", time_in_force="fok")) == ["accepted", "cancelled 10"]
    assert bands(example) == "90.00-110.00, dynamic band 97.00-103.00"


@pytest.mark.rule("D67", "D68")
def test_an_unfilled_market_order_joins_as_it_is_and_may_trade_outside_the_bands(market):
    market.buy(5, "80.00")

    assert story(market.sell(2)) == ["accepted", "volatility auction"]
    assert market.book() == ["buy 5 @ 80.00", "sell 2 @ market"]
    assert story(market.wait("3m")) == ["trade 2 @ 80.00", "resumed"]


@pytest.mark.rule("D63", "D65", "D66")
def test_small_steps_reach_the_static_band_and_stop_that_instrument_alone(market):
    for price in ("103.00", "106.00", "109.00", "110.00"):
        assert story(market.trade(1, price)) == ["accepted", f"trade 1 @ {price}"]

    assert story(market.trade(1, "110.01")) == ["accepted", "volatility auction"]
    assert story(market.trade(1, "2.50", symbol="BBB")) == ["accepted", "trade 1 @ 2.50"]


@pytest.mark.rule("D54")
def test_the_call_ends_at_a_random_moment_inside_its_window():
    def length(seed):
        market = Market(seed=seed)
        began = market.now
        market.operate("interrupt AAA")
        return only(Resumed, market.wait("1h"))[0].time - began

    lengths = [length(seed) for seed in range(30)]

    assert 120 * SECOND <= min(lengths) < 150 * SECOND < max(lengths) <= 180 * SECOND
    assert length(0) == lengths[0]


@pytest.mark.rule("D68", "T10")
def test_an_auction_runs_past_the_close_and_sets_the_closing_price(example):
    example.buy(10, "105.00")

    assert story(example.operate("close EQ")) == ["EQ closed"]
    events = example.wait("3m")
    assert story(events) == ["trade 4 @ 104.00", "expired 2", "resumed"]
    assert [event.price.price for event in only(Closed, events)] == [parse_price("104")]


@pytest.mark.rule("D69")
def test_the_operator_interrupts_all_the_instruments_named_or_none(market):
    assert story(market.operate("interrupt AAA ZZZ")) == ["refused UNKNOWN_SYMBOL"]
    assert story(market.operate("interrupt AAA BBB")) == ["volatility auction"] * 2
    assert story(market.operate("interrupt AAA")) == ["refused PHASE"]
