"""A member that is failing cannot move assets out of the fund's reach, or use its clients'."""

import pytest

from tests.support.clearing import as_member, clearing, held, notices
from tests.support.deals import accept, bust, propose
from tests.support.market import refusal
from tests.support.settling import depository, members, until

CLIENT = """
accounts.S1.member = "M2"
investors.Z = { operator = "M2", sub_account = "S1", holdings = { AAA = 50_000 } }
"""


def failed_sale(quantity):
    """M2 has not delivered, and the price has risen from 10.00 to 16.00."""
    market = depository(members("X") + CLIENT, "M1 900000", "M2 150000", "X 10 AAA")
    market.trade(quantity, "10.00")
    until(market, "03-09 16:30")
    market.trade(1, "16.00", seller="X")
    return market


@pytest.mark.rule("C64")
@pytest.mark.parametrize(
    ("failed", "price", "allowed"),
    [
        (40_000, "16.00", True),
        (40_000, "16.01", False),
        (100, "20.00", True),
        (100, "150000", False),
    ],
)
def test_a_defaulter_pays_above_the_market_only_within_its_spare_cover(failed, price, allowed):
    market = failed_sale(failed)

    propose(market, 1, price, buyer="M2", seller="X")

    assert (refusal(accept(market)) is None) is allowed


@pytest.mark.rule("C71")
@pytest.mark.parametrize("line", ["deposit S1 50000", "open-account M2 S9 client"])
def test_a_member_that_has_failed_cannot_shelter_its_cash_with_a_client(line):
    market = failed_sale(40_000)

    assert refusal(as_member(market, "M2", line)).startswith("NOT_PERMITTED")


@pytest.mark.rule("C37")
@pytest.mark.parametrize("line", ["name-account 2 Z", "set-investor 2 Z", "split-position 2 5 Z"])
def test_a_clients_shares_do_not_settle_its_members_own_sale(line):
    market = depository(CLIENT)
    market.trade(10_000, "10.00")
    until(market, "03-05 11:00")

    assert "Z belongs to S1" in refusal(as_member(market, "M2", line))


@pytest.mark.rule("C71")
def test_a_clients_dividend_does_not_pay_for_its_members_own_buy():
    market = depository(CLIENT, "M1 100000 BBB", start="2027-03-03 10:00")
    market.ask("dividend AAA 1.00 2027-03-08")
    until(market, "03-04 11:00")
    market.trade(100_000, "2.50", symbol="BBB", buyer="M2", seller="M1")

    until(market, "03-09 17:00")

    assert held(market, "collateral:S1") == {"EUR": "50000.00"}


@pytest.mark.rule("C21", "C35")
def test_debt_that_stops_trading_before_maturity_is_not_treated_as_suspended():
    bill = 'market = "EQ", type = "bill", reference_price = "99.90", maturity = 2027-03-10'
    market = depository(f"instruments.BILL = {{ {bill} }}", "M1 200000", "M2 2000 BILL")
    market.ask("deposit M2 1000 BILL")
    market.trade(2000, "99.90", symbol="BILL")

    until(market, "03-08 12:00")

    assert clearing(market).risk.margins["M1"].total == 35_964_00  # 18% of 199,800
    assert market.ask("collateral M2").endswith("less 5.00%: 94905.00")
    assert not [text for text in notices(market.log) if "margin call" in text]


@pytest.mark.rule("D86")
def test_variation_margin_that_a_cancelled_trade_must_return_lowers_the_limit_at_once():
    future = 'type = "future", profile = "base", delivery = "2027-04", closing_price = "settlement"'
    settings = f"""
    instruments.APR = {{ market = "EQ", reference_price = "100", {future} }}
    members.M2 = {{ credit_limit = "clearing", collateral = 116000 }}
    """
    market = depository(settings, "M1 300000")
    market.trade(10, "100.00", symbol="APR")
    market.ask("settlement-price APR 70")
    until(market, "03-05 11:00")
    assert held(market, "cash:M2") == {"EUR": "216000.00"}  # 10 x 720 MWh x 30.00

    bust(market, 1)

    assert market.ask("credit M2").startswith("limit 0.00")
