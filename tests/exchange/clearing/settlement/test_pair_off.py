"""A member that buys and sells the same shares in a day. Thursday's trades settle on Tuesday."""

import pytest

from tests.support.clearing import held, notices
from tests.support.settling import DEADLINE, depository, members, until

pytestmark = pytest.mark.rule("C56")


def in_default(market):
    return {text.split()[0] for text in notices(market.log) if " is in default" in text}


@pytest.mark.parametrize("cash", ["0.01", "200000"])
@pytest.mark.parametrize("partial", ["true", "false"])
def test_a_chain_of_flat_traders_settles_whoever_has_the_most_cash(cash, partial):
    settings = members("M4", "M5") + f"clearing.partial_delivery = {partial}"
    market = depository(settings, f"M1 {cash}", f"M5 {cash}", "M2 600000", "M4 10000 AAA")
    market.trade(10_000, "10.00", buyer="M1", seller="M4")
    market.trade(10_000, "10.10", buyer="M5", seller="M1")
    market.trade(10_000, "10.30", buyer="M2", seller="M5")

    until(market, DEADLINE)

    assert in_default(market) == set()
    assert held(market, "securities:M2") == {"AAA": 10_000}
    gains = [float(held(market, f"cash:{name}")["EUR"]) - float(cash) for name in ("M1", "M5")]
    assert gains == pytest.approx([1_000, 2_000])


def test_only_the_first_seller_of_a_chain_is_in_default_when_it_fails():
    market = depository(members("M4"), "M1 1000", "M2 600000")
    market.trade(10_000, "10.00", buyer="M1", seller="M4")
    market.trade(10_000, "9.90", buyer="M2", seller="M1")

    until(market, DEADLINE)

    assert in_default(market) == {"M4"}
    assert (held(market, "cash:M1"), held(market, "securities:M2")) == ({}, {"AAA": 10_000})


def test_a_flat_trader_that_cannot_pay_its_loss_is_in_default():
    market = depository(members("M4"), "M1 400", "M2 600000", "M4 10000 AAA")
    market.trade(10_000, "10.00", buyer="M1", seller="M4")
    market.trade(10_000, "9.90", buyer="M2", seller="M1")

    until(market, DEADLINE)

    assert in_default(market) == {"M1"}
    assert held(market, "cash:M4") == {"EUR": "100000.00"}
    assert held(market, "securities:M2") == {"AAA": 10_000}
