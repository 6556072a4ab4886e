import pytest

from tests.support.market import accepted, story

pytestmark = pytest.mark.rule("T28", "T29")


@pytest.mark.parametrize("name", ["AAA", "EQ"])
def test_a_halt_takes_only_cancellations(market, name):
    order = accepted(market.buy(5, "100.00"))
    market.operate(f"halt {name}")

    assert story(market.sell(5, "100.00")) == ["refused HALTED"]
    assert story(market.amend(order, quantity=4)) == ["refused HALTED"]
    assert story(market.cancel(order)) == ["cancelled 5"]
    market.operate(f"resume {name}")
    assert story(market.sell(5, "100.00")) == ["accepted"]


def test_a_halt_for_a_stated_time_ends_by_itself(market):
    market.operate("halt AAA 15m")
    market.restart()

    assert story(market.wait("14m59s")) == []
    assert story(market.wait("1s")) == ["resumed"]


def test_an_auction_under_a_halt_trades_only_on_resuming(market):
    market.trade(5, "104.00")
    market.operate("halt AAA")

    assert story(market.wait("1h")) == []
    assert story(market.operate("resume AAA")) == ["trade 5 @ 104.00", "resumed"]


def test_the_close_ends_a_halt_without_a_trade(market):
    market.trade(5, "104.00")
    market.operate("halt AAA")

    assert story(market.operate("close EQ")) == ["resumed", "expired 5", "expired 5", "EQ closed"]
    market.operate("open EQ")
    assert story(market.buy(1, "100.00")) == ["accepted"]
