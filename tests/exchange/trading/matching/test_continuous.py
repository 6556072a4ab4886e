import pytest

from exchange.base.units import SECOND, parse_price
from exchange.model.events import Traded
from exchange.model.orders import BUY, SELL, Status
from tests.support.market import Market, accepted, only, refusal, sellers, story


@pytest.mark.rule("T14")
def test_each_accepted_order_gets_a_number_and_a_time(market):
    first = accepted(market.buy(1, "99.00"))
    market.buy(0, "99.00")
    market.wait("5s")
    market.restart()
    second = accepted(market.sell(1, "2.50", symbol="BBB"))

    assert (first.id, second.id) == (1, 2)
    assert second.entered - first.entered == 5 * SECOND


@pytest.mark.rule("T20", "T21", "D42", "D44", "D45")
def test_orders_trade_by_price_then_time_at_the_resting_price(market):
    worse, early, late = (accepted(market.sell(2, p)) for p in ("101.00", "100.00", "100.00"))

    events = market.buy(7, "102.00")

    assert story(events) == ["accepted", "trade 2 @ 100.00", "trade 2 @ 100.00", "trade 2 @ 101.00"]
    assert sellers(events) == [early.id, late.id, worse.id]
    assert market.book() == ["buy 1 @ 102.00"]


@pytest.mark.rule("T22")
def test_a_trade_names_the_instrument_sides_quantity_and_price(market):
    market.buy(5, "100.00")

    (trade,) = only(Traded, market.sell(3, "99.00"))

    assert (trade.quantity, trade.price, trade.aggressor) == (3, parse_price("100"), SELL)
    assert [(o.request.symbol, o.request.side, o.leaves) for o in (trade.buy, trade.sell)] == [
        ("AAA", BUY, 2),
        ("AAA", SELL, 0),
    ]


@pytest.mark.parametrize(
    ("quantity", "price", "time_in_force", "outcome"),
    [
        (7, None, "day", ["trade 2 @ 100.00", "trade 3 @ 101.00", "cancelled 2"]),
        (7, "100.00", "ioc", ["trade 2 @ 100.00", "cancelled 5"]),
        (6, "101.00", "fok", ["cancelled 6"]),
        (5, "101.00", "fok", ["trade 2 @ 100.00", "trade 3 @ 101.00"]),
    ],
)
def test_market_and_immediate_orders_never_rest(market, quantity, price, time_in_force, outcome):
    market.sell(2, "100.00")
    market.sell(3, "101.00")

    assert story(market.buy(quantity, price, time_in_force=time_in_force)) == ["accepted", *outcome]


@pytest.mark.rule("D29")
@pytest.mark.parametrize(
    ("order", "reason"),
    [
        ({"symbol": "ZZZ"}, "UNKNOWN_SYMBOL"),
        ({"member": "M9"}, "UNKNOWN_MEMBER"),
        ({"quantity": 0, "price": "200.001"}, "QUANTITY"),
        ({"price": "200.001"}, "TICK"),
        ({"price": "200.00"}, "PRICE_BAND"),
        ({}, "CREDIT_LIMIT"),
    ],
)
def test_the_first_failed_check_is_reported(market, order, reason):
    market.operate("limit M1 1")

    assert story(market.buy(**{"quantity": 1, "price": "100.00"} | order)) == [f"refused {reason}"]


@pytest.mark.rule("D61")
def test_daily_limits_are_rounded_inward_and_include_their_edges():
    market = Market('instruments.AAA.reference_price = "10.05"')  # 30% is 7.035 to 13.065

    assert story(market.buy(1, "7.04") + market.sell(1, "13.06")) == ["accepted", "accepted"]
    assert refusal(market.buy(1, "7.03")) == "PRICE_BAND: 7.03 is below the lower limit 7.04"
    assert refusal(market.sell(1, "13.07")) == "PRICE_BAND: 13.07 is above the upper limit 13.06"


@pytest.mark.rule("D61")
def test_with_no_daily_limit_any_price_above_zero_is_taken():
    market = Market(daily_limit="none")

    assert story(market.sell(1, "9000.00")) == ["accepted"]
    assert refusal(market.buy(1, "0")) == "PRICE_BAND: 0.00 is not above zero"


@pytest.mark.parametrize(
    ("changes", "keeps_place"),
    [
        ([{"quantity": 4}], True),
        ([{"account": "other"}], True),
        ([{"quantity": 6}], False),
        ([{"price": "101.00"}, {"price": "100.00"}], False),
    ],
)
def test_a_new_price_or_more_quantity_loses_priority(market, changes, keeps_place):
    first, second = (accepted(market.sell(5, "100.00")) for _ in range(2))
    for change in changes:
        assert story(market.amend(first, **change)) == ["amended"]
    market.restart()

    assert sellers(market.buy(1, "100.00")) == [first.id if keeps_place else second.id]


def test_an_amendment_that_crosses_trades(market):
    market.sell(2, "101.00")
    order = accepted(market.buy(5, "100.00"))

    assert story(market.amend(order, price="102.00")) == ["amended", "trade 2 @ 101.00"]
    assert market.book() == ["buy 3 @ 102.00"]


def test_an_amendment_to_the_filled_quantity_or_less_finishes_the_order(market):
    order = accepted(market.buy(5, "100.00"))
    market.sell(3, "100.00")

    (event,) = market.amend(order, quantity=2)

    assert (event.order.status, event.order.request.quantity) == (Status.FILLED, 3)
    assert market.book() == []


@pytest.mark.rule("D28")
@pytest.mark.parametrize(
    "change", [{"side": SELL}, {"symbol": "BBB"}, {"price": None}, {"time_in_force": "ioc"}]
)
def test_an_amendment_cannot_make_another_kind_of_order(market, change):
    order = accepted(market.buy(5, "100.00"))

    assert story(market.amend(order, **change)) == ["refused INVALID"]


@pytest.mark.rule("D37", "D41")
def test_a_member_touches_only_its_own_orders(market):
    order = accepted(market.buy(5, "100.00"))

    assert story(market.cancel(order, member="M2")) == ["refused UNKNOWN_ORDER"]
    assert story(market.amend(order, member="M2")) == ["refused UNKNOWN_ORDER"]
    assert story(market.cancel(order)) == ["cancelled 5"]


def test_values_beyond_64_bits_survive_a_restart(market):
    market.sell(999_999_999_999, "100.00")
    market.buy(999_999_999_998, "100.00")
    market.restart()

    (trade,) = only(Traded, market.buy(1, "100.00"))

    assert trade.sell.value == 999_999_999_999 * parse_price("100")
