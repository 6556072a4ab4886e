from fractions import Fraction

import pytest

from exchange.model.events import ConductMeasured, Deactivated
from tests.support.market import accepted, cyprus, henex, only, refusal, story


def measured(market):
    return {event.member: event for event in only(ConductMeasured, market.operate("close EQ"))}


@pytest.mark.rule("T3")
def test_a_market_that_has_made_its_most_trades_takes_only_cancellations_that_day():
    market = cyprus(max_trades=2)
    order = accepted(market.buy(1, "99.00"))
    market.trade(1, "100.00")
    market.trade(1, "2.50", symbol="BBB")
    market.restart()

    assert refusal(market.sell(1, "99.00")) == "PHASE: EQ has made its 2 trades for the day"
    assert story(market.cancel(order)) == ["cancelled 1"]
    market.operate("close EQ")
    market.operate("open EQ")
    assert story(market.trade(1, "100.00")) == ["accepted", "trade 1 @ 100.00"]


@pytest.mark.rule("D5")
def test_an_order_may_reach_the_size_limits_but_not_pass_them():
    market = henex(max_value=100_000)
    order = accepted(market.buy(1000, "100.00"))

    assert refusal(market.buy(1001, "90.00")).endswith("above the limit of 1000 for one order")
    assert story(market.amend(order, price="100.01")) == ["refused QUANTITY"]


@pytest.mark.rule("D5", "D29")
def test_the_throttle_counts_a_members_orders_in_any_one_second():
    market = henex()
    orders = [accepted(market.buy(1, "99.00")) for _ in range(99)]
    market.amend(orders[0], quantity=2)
    market.restart()

    assert refusal(market.buy(0, "99.001")) == "THROTTLE: M1 may send 100 orders a second"
    assert story(market.cancel(orders[0])) == ["cancelled 2"]
    assert story(market.sell(1, "101.00")) == ["accepted"]
    market.wait("1s")
    assert story(market.buy(1, "99.00")) == ["accepted"]


@pytest.mark.rule("D71")
def test_henex_credit_sums_orders_and_trades_at_the_starting_price_without_netting():
    market = henex("members.M1.credit_limit = 150")  # a contract takes 15% of 100.00
    market.trade(3, "101.00")
    market.trade(3, "101.00", buyer="M2", seller="M1")
    order = accepted(market.buy(4, "80.00", display_quantity=1))
    market.restart()

    refused = refusal(market.sell(1, "120.00", member="M1"))

    assert refused == "CREDIT_LIMIT: risk would be 165.00, above the limit 150.00"
    market.amend(order, inactive=True)
    assert story(market.sell(4, "120.00", member="M1")) == ["accepted"]


@pytest.mark.rule("D40", "D71")
def test_a_cut_in_credit_deactivates_the_newest_orders_first():
    market = henex()
    _, middle, newest = (accepted(market.buy(2, price)) for price in ("97.00", "98.00", "99.00"))

    events = market.operate("limit M1 59")  # each order takes 30

    assert [event.order.id for event in only(Deactivated, events)] == [newest.id, middle.id]
    assert market.book() == ["buy 2 @ 97.00"]


@pytest.mark.rule("D74", "D75")
def test_the_ratio_is_orders_over_transactions_less_one_by_count_and_by_volume():
    market = henex()
    order = accepted(market.buy(10, "99.00"))  # 1 order, 10 in volume
    market.amend(order, price="100.00")  # 2 and 20
    market.sell(3, "100.00")
    market.sell(1, "100.00")  # two fills of one order are one transaction
    market.cancel(order)  # 1 and 6
    market.operate("interrupt AAA")
    market.buy(50, "90.00")  # not in continuous trading
    market.restart()

    ratios = {m: (e.activity.by_count, e.activity.by_volume) for m, e in measured(market).items()}

    assert ratios == {"M1": (3, Fraction(36, 4) - 1), "M2": (0, 0)}


@pytest.mark.rule("D74", "D75")
@pytest.mark.parametrize(
    ("quantities", "breach"), [((3, 4, 4), False), ((1, 1, 1, 1), True), ((12,), True)]
)
def test_passing_either_ratio_is_a_breach(quantities, breach):
    market = henex(otr_max=2, otr_max_volume=10)
    for quantity in quantities:
        market.buy(quantity, "99.00")

    assert measured(market)["M1"].breach is breach
