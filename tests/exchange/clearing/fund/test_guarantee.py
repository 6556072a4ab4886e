from datetime import date
from fractions import Fraction

import pytest

from exchange.clearing import ledger
from exchange.clearing.default import procedure
from exchange.clearing.default.state import Default
from exchange.clearing.fund.net_value import total_risk
from exchange.clearing.risk import limits
from exchange.clearing.risk.margin import Marked
from tests.support.clearing import clearing, held, real_market
from tests.support.market import Market, accepted, refusal

NET = 'clearing.model = "net-value"\n'
K = 1_000_00


def share(market, name):
    return held(market, f"share:{name}").get("EUR")


def lose(market, member, amount):
    house = clearing(market)
    house.ledger.move(ledger.ADVANCE, ledger.OUTSIDE, "EUR", amount, "buy-in")
    house.defaults.members[member] = Default(house.timeline.today, losses={member: amount})
    procedure.absorb(house, member)
    return house.defaults.members[member]


@pytest.mark.rule("G1", "G2")
def test_members_pay_the_basic_contribution_and_a_levy_up_to_the_cap():
    market = Market(NET + 'members.M2.share = "427140.36"')
    assert held(market, "share:M1") == {"EUR": "85430.07", "guarantee": "85430.07"}

    market.trade(10_000, "100.00")
    market.wait("1d")

    assert (share(market, "M1"), share(market, "M2")) == ("85480.07", "427150.36")


@pytest.mark.rule("G4")
def test_a_member_behind_with_its_levy_cannot_trade_even_to_lower_its_risk():
    market = real_market(NET + "members.M2.cash = 50")
    market.trade(10_000, "100.00")
    market.wait("1d")

    assert refusal(market.sell(1, "100.00", member="M1")).startswith("BLOCKED")
    assert refusal(market.sell(1, "100.00")) is None


@pytest.mark.rule("G5", "G6", "G7", "G8", "G9", "G10")
def test_the_rulebooks_example():
    legs = [(1, 60_000, 61_600), (1, -50_000, -48_000), (2, -30_000, -29_400), (3, 12_500, 13_000)]
    risk = total_risk(
        Marked(date(2027, 3, 4 - ago), Fraction(100 * at_close), 100 * cost, 0, 0)
        for ago, at_close, cost in legs
    )
    assert [day.general for day in risk.days] == [10_000_00, 30_000_00, 12_500_00]
    assert (sum(day.mark_to_market for day in risk.days), risk.total) == (4_700_00, 57_200_00)

    market = Market(NET + "members.M4.collateral = 100_000\nfund.own_funds.M4 = 500_000")
    clearing(market).risk.opening["M4"] = risk.total
    limits.refresh(clearing(market))
    assert "cover 2100000.00, margin 0.00, limit 2042800.00" in market.ask("margin M4")
    market.venue.follow_clearing()

    assert refusal(market.buy(20_000, "100.00", member="M4")) is None
    assert refusal(market.buy(500, "100.00", member="M4")) == (
        "CREDIT_LIMIT: risk would be 2050000.00, above the limit 2042800.00"
    )
    market.sell(4_000, "2.50", member="M4", symbol="BBB")
    market.restart()
    assert refusal(market.buy(500, "100.00", member="M4")) is None


@pytest.mark.rule("G7", "G8")
def test_own_funds_are_capped_and_yesterdays_trades_lower_the_limit():
    market = Market(NET + "members.M4 = {}\nfund.own_funds.M4 = 5_000_000")
    market.trade(1_000, "100.00", buyer="M4")
    assert market.ask("credit M4").startswith("limit 6920000.00, used 100000.00")

    market.wait("1d")

    assert market.ask("credit M4").startswith("limit 6820000.00, used 0.00")


@pytest.mark.rule("G9", "G10")
def test_a_cancellation_may_raise_the_risk_and_an_order_that_lowers_it_is_accepted():
    market = Market(NET + "members.M4 = {}\nfund.own_funds.M4 = 2_500")
    sale = accepted(market.sell(4_000, "2.50", member="M4", symbol="BBB"))
    buy = accepted(market.buy(200, "100.00", member="M4"))
    assert refusal(market.amend(buy, quantity=201)).startswith("CREDIT_LIMIT")

    assert refusal(market.cancel(sale)) is None
    assert refusal(market.sell(400, "2.50", member="M4", symbol="BBB")) is None
    assert market.ask("credit M4").startswith("limit 10000.00, used 19000.00")

    market.ask("deposit M4 9100")
    assert refusal(market.buy(2, member="M4")).startswith("CREDIT_LIMIT")  # valued at 100.00
    assert refusal(market.buy(1, "100.00", member="M4")) is None


def with_a_limit_of_10_000(**rules):
    return Market(NET + "members.M4 = {}\nfund.own_funds.M4 = 2_500", **rules)


@pytest.mark.rule("G9", "G10")
def test_a_net_seller_is_held_to_the_limit_as_a_net_buyer_is():
    market = with_a_limit_of_10_000()
    market.trade(60, "100.00", seller="M4")
    market.sell(30, "100.00", member="M4")
    assert market.ask("credit M4") == (
        "limit 10000.00, used 9000.00 (trades 6000.00, orders 3000.00)"
    )

    assert refusal(market.sell(11, "100.00", member="M4")) == (
        "CREDIT_LIMIT: risk would be 10100.00, above the limit 10000.00"
    )
    assert refusal(market.sell(10, "100.00", member="M4")) is None


@pytest.mark.rule("G9", "G10")
def test_a_net_seller_above_its_limit_may_buy_and_may_not_sell():
    market = with_a_limit_of_10_000()
    buy = accepted(market.buy(4_000, "2.50", member="M4", symbol="BBB"))
    market.sell(200, "100.00", member="M4")
    market.cancel(buy)

    assert refusal(market.buy(400, "2.50", member="M4", symbol="BBB")) is None
    assert refusal(market.sell(1, "100.00", member="M4")) == (
        "CREDIT_LIMIT: risk would be 19100.00, above the limit 10000.00"
    )


@pytest.mark.rule("G9", "D40")
def test_a_net_seller_whose_limit_is_cut_loses_only_orders_that_add_to_its_risk():
    """K is 8,000 and the limit falls to 6,000. Without the buy order, K would rise to 9,000."""
    market = with_a_limit_of_10_000(uncovered_inactive=True)
    market.sell(60, "100.00", member="M4")
    market.sell(30, "100.00", member="M4")
    market.buy(400, "2.50", member="M4", symbol="BBB")

    market.reload("fund.own_funds.M4 = 1_500")

    assert market.ask("credit M4").startswith("limit 6000.00, used 5000.00")


@pytest.mark.rule("G5", "G8")
def test_yesterdays_net_sales_lower_the_limit():
    market = with_a_limit_of_10_000()
    market.trade(60, "100.00", seller="M4")

    market.wait("1d")

    assert market.ask("credit M4").startswith("limit 4000.00, used 0.00")


@pytest.mark.rule("G11", "G13")
def test_the_fund_buys_in_for_a_failed_sale_and_the_defaulters_share_pays():
    market = real_market(NET + "members.M1.cash = 100_000\nmembers.M2.cash = 5\nfund.levy = '0%'")
    market.trade(1_000, "100.00")
    market.wait("5d")
    market.trade(1, "108.00", buyer="M1", seller="M3")

    market.wait("1d3h")

    assert held(market, "securities:M1") == {"AAA": 1_000}
    assert (share(market, "M2"), share(market, "M1")) == ("77430.07", "85430.07")


@pytest.mark.rule("G3", "G13", "G14")
def test_a_loss_falls_on_the_shares_then_the_credit_line_then_an_extra_call():
    fund = "fund = { basic_contribution = 100_000, bank_line = 50_000, bank_fee = 300 }"
    market = Market(NET + f"members.M4.share = 300_000\n{fund}")

    default = lose(market, "M2", 690 * K)
    default.insolvent = True

    assert market.ask("fund M1").splitlines()[1] == (
        "M1: share 0.00, required 100000.00, drawing 50100.00 on 2027-03-15, "
        "top-up 100000.00 on 2027-03-15, uncovered loss 10000.00 on 2027-03-15"
    )
    market.wait("11d")
    assert (share(market, "M1"), share(market, "M4")) == ("100000.00", "300000.00")
    assert default.owed_to_shares == {"M1": 160_100_00, "M4": 380_100_00}
    assert held(market, ledger.ADVANCE) == {}


@pytest.mark.rule("G13")
def test_a_member_that_joined_after_the_default_is_not_liable():
    market = Market(NET + "members.M4 = {}")
    clearing(market).opened["collateral:M4"] = date(2027, 3, 5)

    lose(market, "M2", 100 * K)

    assert (share(market, "M1"), share(market, "M4")) == ("70860.14", "85430.07")


@pytest.mark.rule("G12", "G14")
def test_the_debt_bears_interest_and_the_guarantee_can_pay_it():
    market = real_market(NET + "members.M2.share = 0")
    default = lose(market, "M2", 10 * K)

    market.wait("7d")
    assert default.charges == 15_56  # 8% of 10,000 for 7 days of 360

    assert market.ask("fund-recover M2") == "10015.56 is raised from M2"
    assert share(market, "M1") == "85430.07"
    assert "M2" not in clearing(market).defaults.members


@pytest.mark.rule("G12")
def test_a_profit_goes_to_the_fund_and_not_to_the_defaulter():
    market = Market(NET)

    lose(market, "M2", -7 * K)

    assert (held(market, ledger.INCOME), held(market, "cash:M2")) == ({"EUR": "7000.00"}, {})


@pytest.mark.rule("G15")
def test_a_member_that_owes_nothing_leaves_with_its_share_and_guarantee():
    market = Market(NET + "members.M4 = {}")
    market.trade(10, "100.00", seller="M4")
    assert refusal(market.operate("fund-leave M4")) == "NOT_PERMITTED: M4 has open positions"
    market.wait("6d")

    market.ask("fund-leave M4")

    assert (held(market, "share:M4"), held(market, "cash:M4")) == ({}, {"EUR": "86430.12"})
    assert refusal(market.buy(1, "100.00", member="M4")).startswith("CREDIT_LIMIT")
