from datetime import date
from fractions import Fraction

import pytest

from exchange.clearing import ledger
from exchange.clearing.default import procedure
from exchange.clearing.default.state import Default
from exchange.clearing.fund import accounting
from exchange.clearing.fund.net_value import total_risk
from exchange.clearing.risk import limits
from exchange.clearing.risk.margin import Marked
from tests.support.clearing import as_member, clearing, held, real_market
from tests.support.market import Market, accepted, refusal

NET = 'clearing.model = "net-value"\n'
SHARES = NET + "fund.basic_contribution = 60_000\nfund.basic_guarantee = 40_000\n"
K = 1_000_00


def share(market, name):
    return held(market, f"share:{name}").get("EUR")


def lose(market, member, amount, account=""):
    house = clearing(market)
    house.ledger.move(ledger.ADVANCE, ledger.OUTSIDE, "EUR", amount, "buy-in")
    default = house.defaults.members.setdefault(member, Default(house.timeline.today))
    default.losses = {account or member: amount}
    procedure.absorb(house, member)
    return house.defaults.members[member]


@pytest.mark.rule("G1", "G2")
def test_members_pay_the_basic_contribution_and_a_levy_up_to_the_cap():
    market = Market(NET + 'members.M2.share = "341710.29"')  # and its guarantee: 10 below the cap
    assert held(market, "share:M1") == {"EUR": "85430.07", "guarantee": "85430.07"}

    market.trade(10_000, "100.00")
    market.wait("1d")

    assert (share(market, "M1"), share(market, "M2")) == ("85480.07", "341720.29")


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
    line = "fund.bank_line = 50_000\nfund.bank_fee = 300\n"
    market = Market(SHARES + line + "members.M4.share = 260_000")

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

    lose(market, "M2", 200 * K)

    assert (share(market, "M1"), share(market, "M4")) == ("56290.21", "85430.07")


@pytest.mark.rule("G12", "G14")
def test_the_debt_bears_interest_and_the_guarantee_can_pay_it():
    market = real_market(NET + "members.M2.share = 0")
    default = lose(market, "M2", 85_430_07 + 10 * K)
    market.ask("deposit M2 20000 guarantee")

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


@pytest.mark.rule("G1", "G13")
def test_the_defaulters_guarantee_pays_before_any_other_share():
    market = Market(SHARES)

    lose(market, "M2", 90 * K)

    assert held(market, "share:M2") == {"guarantee": "10000.00"}
    assert held(market, "share:M1") == {"EUR": "60000.00", "guarantee": "40000.00"}


@pytest.mark.rule("G1", "G13")
def test_the_other_shares_pay_by_their_size_with_their_guarantees():
    """M1 has 100,000 and M4 50,000, so they bear 30,000 and 15,000."""
    market = Market(SHARES + "members.M4.share = 10_000")

    lose(market, "M2", 145 * K)

    assert held(market, "share:M1") == {"EUR": "30000.00", "guarantee": "40000.00"}
    assert held(market, "share:M4") == {"guarantee": "35000.00"}


@pytest.mark.rule("G13")
def test_each_of_two_defaulters_uses_its_own_share_first():
    market = Market(SHARES + "members.M4 = {}")
    house = clearing(market)
    house.defaults.members["M4"] = Default(house.timeline.today, losses={"M4": 100 * K})

    assert lose(market, "M2", 150 * K).owed_to_shares == {"M1": 50 * K}


@pytest.mark.rule("G1", "G4", "C79")
def test_income_and_costs_go_by_cash_and_guarantee_together():
    market = Market(SHARES + "members.M2.share = 10_000")

    market.ask("fund-income 3000")
    assert (share(market, "M1"), share(market, "M2")) == ("62000.00", "11000.00")
    market.ask("fund-cost 63000")

    assert held(market, "share:M2") == {"guarantee": "30000.00"}
    period = accounting.present(clearing(market))
    assert (period.contributions, period.costs, period.assets) == (150 * K, 63 * K, 90 * K)
    assert (period.payouts, period.recoveries) == (0, 0)


@pytest.mark.rule("G14")
def test_a_used_share_is_topped_up_with_a_new_guarantee_and_the_rest_in_cash():
    market = real_market(SHARES + "members.M1.cash = 50_000")
    lose(market, "M2", 180 * K)
    assert "only the clearing house" in refusal(as_member(market, "M1", "fund-guarantee M1 1"))
    assert "only 80000.00" in refusal(market.operate("fund-guarantee M1 80000.01"))

    assert market.ask("fund-guarantee M1 30000").splitlines()[1] == (
        "M1: share 50000.00 (50000.00 as a guarantee), required 100000.00, "
        "top-up 50000.00 on 2027-03-15"
    )
    market.wait("12d")

    assert held(market, "share:M1") == {"EUR": "50000.00", "guarantee": "50000.00"}
    assert "M1" not in clearing(market).defaults.members


@pytest.mark.rule("G2")
def test_the_levy_is_on_futures_too_and_no_guarantee_pays_it():
    future = 'type = "future", profile = "base", delivery = "2027-04", reference_price = "100.00"'
    listed = f'instruments.APR = {{ market = "EQ", {future} }}\nmembers.M1.cash = 100'
    market = real_market(SHARES + listed)
    market.trade(10, "100.00", symbol="APR")

    market.wait("1d")

    assert share(market, "M1") == "60036.00"  # 0.005% of 10 x 720 x 100
    assert "top-up 36.00" in market.ask("fund M2")
    assert "only 0.00" in refusal(market.operate("fund-guarantee M2 36"))


@pytest.mark.rule("G12")
@pytest.mark.parametrize("results", [(130, -50), (-50, 130)])
def test_the_covers_of_one_default_have_one_result_in_either_order(results):
    market = Market(SHARES)

    for each in results:
        default = lose(market, "M2", each * K)

    shares = accounting.fund_shares(clearing(market))
    assert (shares, default.debt) == ({"M1": 100 * K, "M2": 20 * K}, 0)
    assert held(market, ledger.INCOME) == held(market, ledger.ADVANCE) == {}


@pytest.mark.rule("G13", "C37")
def test_a_clients_share_pays_its_members_loss_only_with_all_the_others():
    market = Market(SHARES + 'accounts.S1 = { member = "M2", share = 25_000, collateral = 7 }')

    default = lose(market, "M2", 150 * K)

    assert default.owed_to_shares == {"M1": 40 * K, "S1": 10 * K}
    assert held(market, "collateral:S1") == {"EUR": "7.00"}


@pytest.mark.rule("G13", "G15")
def test_nobody_leaves_while_a_default_may_still_bring_a_loss():
    market = Market(NET + "members.M4 = {}")
    market.trade(10, "100.00")
    market.ask("insolvent M2")
    assert "loss is not yet known" in refusal(market.operate("fund-leave M4"))

    market.ask("close-out M2")

    assert refusal(market.operate("fund-leave M4")) is None


@pytest.mark.rule("G14", "G15")
def test_a_member_that_has_left_is_still_repaid():
    market = Market(SHARES + "members.M4 = {}")
    lose(market, "M2", 120 * K).insolvent = True
    market.ask("fund-pay M4")
    market.ask("fund-leave M4")

    market.ask("pay-in M2 20000")

    assert (held(market, "share:M4"), held(market, "cash:M4")) == ({}, {"EUR": "70000.00"})


@pytest.mark.rule("G1")
def test_a_snapshot_that_counted_only_cash_gets_its_guarantees_counted():
    market = Market(SHARES)
    fund = clearing(market).fund
    fund.counts_guarantees = False
    fund.required, fund.reported = ({"M1": 60 * K, "M2": 60 * K} for _ in range(2))
    fund.periods["2027-H1"].contributions = 120 * K

    market.restart()
    market.restart()

    period = accounting.present(clearing(market))
    assert clearing(market).fund.required == {"M1": 100 * K, "M2": 100 * K}
    assert (period.contributions, period.recoveries, period.assets) == (200 * K, 0, 200 * K)
