import pytest

from tests.support.market import Market, accepted, refusal, story


def used(market):
    return market.ask("credit M1").partition("used ")[2]


@pytest.mark.rule("C24", "C25", "C31", "C32")
def test_the_worked_example_row_by_row():
    market = Market('instruments.AAA.reference_price = "10.00"\nmembers.M1.credit_limit = 18000')
    market.buy(10_000, "2.50", symbol="BBB", member="M2")
    order = accepted(market.buy(5000, "10.00"))
    assert used(market) == "9000.00 (trades 0.00, orders 9000.00)"

    market.cancel(order)  # only an incoming order fills at better than its limit
    market.sell(3000, "9.90")
    order = accepted(market.buy(5000, "10.00"))
    assert used(market) == "8946.00 (trades 5346.00, orders 3600.00)"

    market.operate("interrupt BBB")  # so that the market order is seen before it fills
    refused = market.sell(10_000, symbol="BBB", member="M1")
    assert refusal(refused) == "CREDIT_LIMIT: risk would be 18446.00, above the limit 18000.00"
    assert used(market) == "8946.00 (trades 5346.00, orders 3600.00)"

    market.operate("limit M1 20000")
    assert story(market.sell(10_000, symbol="BBB", member="M1")) == ["accepted"]
    assert used(market) == "18446.00 (trades 5346.00, orders 13100.00)"

    assert story(market.wait("3m")) == ["trade 10000 @ 2.50", "resumed"]
    assert used(market) == "14446.00 (trades 10846.00, orders 3600.00)"
    assert story(market.operate("limit M1 14446")) == ["refused CREDIT_LIMIT"]
    assert market.ask("limit M1 14446.01") == "the limit of M1 is 14446.01"

    market.cancel(order)
    assert used(market) == "10846.00 (trades 10846.00, orders 0.00)"


@pytest.mark.rule("C24")
def test_trades_net_and_orders_do_not(market):
    market.trade(10, "100.00")
    market.trade(10, "100.00", buyer="M2", seller="M1")
    market.buy(10, "99.00")
    market.sell(10, "101.00", member="M1")

    assert used(market) == "360.00 (trades 0.00, orders 360.00)"


@pytest.mark.rule("C24", "C32")
def test_a_net_seller_uses_as_much_credit_as_a_net_buyer(market):
    """Sales of 3,000 less purchases of 1,000, at 8% general risk and 10% specific risk."""
    market.trade(30, "100.00", buyer="M2", seller="M1")
    market.trade(10, "100.00")
    assert used(market) == "360.00 (trades 360.00, orders 0.00)"

    market.ask("limit M1 400")

    assert refusal(market.sell(3, "100.00", member="M1")) == (
        "CREDIT_LIMIT: risk would be 414.00, above the limit 400.00"
    )


@pytest.mark.rule("C32")
def test_the_limit_may_be_reached_and_only_a_fill_may_pass_it(market):
    market.operate("limit M1 180")
    order = accepted(market.buy(10, "100.00"))
    assert story(market.amend(order, quantity=11)) == ["refused CREDIT_LIMIT"]
    market.cancel(order)

    market.buy(5, "103.00", member="M2")
    order = accepted(market.sell(10, "100.00", member="M1"))

    assert used(market) == "182.70 (trades 92.70, orders 90.00)"
    assert story(market.amend(order, quantity=9)) == ["amended"]
    assert story(market.cancel(order)) == ["cancelled 4"]


@pytest.mark.rule("C31", "C33")
def test_a_member_with_no_limit_cannot_enter_orders():
    market = Market("members.M4.share = 0", general_risk="0%", specific_risk="0%")
    market.ask("limit M1 0")

    for member in ("M1", "M4"):
        events = market.buy(1, "100.00", member=member)
        assert refusal(events) == f"CREDIT_LIMIT: {member} has no credit limit"


@pytest.mark.rule("C24")
def test_each_day_starts_with_nothing_used(market):
    market.trade(10, "100.00")
    market.wait("1d")

    assert used(market) == "0.00 (trades 0.00, orders 0.00)"
