import pytest

from tests.support.clearing import as_member, clearing, held
from tests.support.deals import accept, propose
from tests.support.market import refusal
from tests.support.settling import DEADLINE, FAILED, depository, members, until


@pytest.mark.rule("C55", "C56", "C57")
def test_three_operators_settle_in_two_stages():
    market = depository(members(*"XYZ"), "X 5960", "X 400 AAA", "Y 1000 AAA", "Z 2000 BBB")
    market.trade(1000, "10.00", buyer="X", seller="Y")
    market.trade(2000, "2.50", buyer="Y", seller="Z", symbol="BBB")
    market.trade(400, "10.10", buyer="Z", seller="X")

    until(market, "03-09 08:00")
    assert [held(market, f"securities:{o}") for o in "YZX"] == [
        {"BBB": 2000},
        {"AAA": 400},
        {"AAA": 404},
    ]
    assert [held(market, f"cash:{o}") for o in "YZX"] == [{}, {}, {"EUR": "5960.00"}]

    until(market, "03-09 10:00")
    assert held(market, "securities:X") == {"AAA": 1000}
    assert [held(market, f"cash:{o}") for o in "YZX"] == [{"EUR": "5000.00"}, {"EUR": "960.00"}, {}]


@pytest.mark.rule("C55")
def test_parts_are_priced_pro_rata_and_add_up_to_the_whole():
    market = depository("", "M1 30.02", tick="0.001")
    market.trade(3, "10.005")
    until(market, "03-09 09:00")

    paid = []
    for _ in range(3):
        market.ask("pay-in M2 1 AAA")
        market.ask("settle")
        paid.append(held(market, "cash:M2")["EUR"])

    assert paid == ["10.01", "20.02", "30.02"]


@pytest.mark.rule("C56")
def test_scarce_securities_go_to_the_operator_with_most_cash_blocked():
    market = depository(members("X"), "M1 1000", "X 2000", "M2 200 AAA")
    market.trade(100, "10.00")
    market.trade(200, "10.00", buyer="X")

    until(market, "03-09 10:00")

    assert (held(market, "securities:X"), held(market, "securities:M1")) == ({"AAA": 200}, {})


@pytest.mark.rule("C56", "C60")
def test_securities_that_arrive_for_the_last_cycle_go_down_a_chain():
    market = depository(members("X"), "X 1000")
    market.trade(100, "10.00")
    market.trade(100, "9.00", buyer="X", seller="M1")
    until(market, "03-09 15:00")
    market.ask("pay-in M2 100 AAA")
    market.ask("pay-in M1 1000")

    until(market, FAILED)

    assert (held(market, "securities:X"), market.ask("defaults")) == ({"AAA": 100}, "no defaults")


@pytest.mark.rule("C45", "C60")
def test_what_an_operator_cannot_pay_for_returns_to_the_member():
    market = depository('operators.BANK.cash = 600\ninvestors.I.operator = "BANK"', "M2 100 AAA")
    market.sell(100, "10.00")
    market.buy(100, "10.00", account="I")

    until(market, FAILED)

    assert held(market, "securities:I") == {"AAA": 60}
    assert market.ask("fails").endswith("40 AAA for 400.00 lacks cash")
    assert list(clearing(market).defaults.members) == ["M1"]


def block_trade(*paid_in):
    market = depository("", *paid_in)
    propose(market, 100, "10.00")
    accept(market)
    return market


@pytest.mark.rule("C58")
def test_a_block_trade_settles_early_once_both_sides_ask():
    market = block_trade("M1 1000", "M2 99 AAA")
    as_member(market, "M1", "settle-block 1")
    assert "seller lacks" in refusal(as_member(market, "M2", "settle-block 1"))
    market.ask("pay-in M2 1 AAA")
    as_member(market, "M1", "settle-block 1")
    assert held(market, "securities:M1") == {}

    as_member(market, "M2", "settle-block 1")

    assert held(market, "securities:M1") == {"AAA": 100}
    assert held(market, "cash:M2") == {"EUR": "1000.00"}


@pytest.mark.rule("C58")
def test_a_failed_block_trade_is_charged_and_never_covered():
    market = block_trade("M1 1000", "M2 99 AAA")

    until(market, DEADLINE)

    assert market.ask("defaults") == "M2 since 2027-03-09, blocked, charges 320.00"
    assert (held(market, "securities:M1"), held(market, "share:M2")) == ({}, {"EUR": "100000.00"})
    market.ask("drop-block 1")
    market.ask("pay-in M2 320")
    assert market.ask("defaults") == "no defaults"


@pytest.mark.rule("C60")
def test_a_buyer_that_is_kept_waiting_cannot_take_out_the_price():
    market = depository("", "M1 1001")
    market.trade(100, "10.00")
    until(market, FAILED)

    assert "all but 1.00 EUR" in refusal(market.operate("pay-out M1 1.01"))
