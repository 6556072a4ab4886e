"""Cash in place of a delivery goes to the participant that would have settled the delivery."""

import pytest

from tests.support.clearing import held
from tests.support.settling import depository, until

CUSTODIAN = """
operators.BANK.cash = 0
investors.I = { operator = "BANK", holdings = { AAA = 10 } }
"""


@pytest.mark.rule("C43", "C69")
def test_compensation_before_settlement_day_goes_to_the_buyers_custodian():
    market = depository(CUSTODIAN)
    market.sell(100, "10.00")
    market.buy(100, "10.00", account="I")
    market.trade(1, "12.00", buyer="M1", seller="M1")
    until(market, "03-05 11:00")
    market.ask("suspend AAA")
    market.ask("insolvent M2")

    market.ask("close-out M2")

    # The buy of 1 at 12.00 is cancelled first, and brings nothing. Then 99 x (12.00 - 10.00).
    assert (held(market, "cash:BANK"), held(market, "cash:M1")) == ({"EUR": "198.00"}, {})


@pytest.mark.rule("C43", "T11")
def test_a_sale_that_a_split_leaves_with_no_units_is_paid_to_the_sellers_custodian():
    market = depository(CUSTODIAN, "M2 100")
    market.ask("split AAA 1:20 2027-03-09")
    market.sell(10, "10.00", member="M1", account="I")
    market.buy(10, "10.00", member="M2")
    market.trade(1, "11.00", buyer="M2", seller="M2")
    market.ask("holiday EQ 2027-03-08")

    until(market, "03-10 08:00")

    # Half a new share brings 110.00, which the investor owes to the buyer. It sold for 100.00.
    assert (held(market, "cash:BANK"), held(market, "cash:M1")) == ({"EUR": "100.00"}, {})
