import pytest

from exchange.model.events import Deactivated, Removed, Traded
from exchange.model.orders import BUY
from tests.support.clearing import real_market
from tests.support.deals import accept, bust, propose, stages
from tests.support.market import accepted, only, refusal
from tests.support.quoting import quote

DEALS = {"deal_min_value": 0, "preagreed_min_quantity": 1, "deal_needs_approval": False}


@pytest.mark.rule("C61", "D40")
@pytest.mark.parametrize(("inactive", "told"), [(False, Removed), (True, Deactivated)])
def test_every_order_cleared_through_a_blocked_member_stops(inactive, told):
    second = 'sub_accounts.S2 = { account = "M2", trading_members = ["M3"] }'
    market = real_market(second, uncovered_inactive=inactive)
    market.buy(1, "99.00")
    market.buy(1, "99.00", member="M3")
    market.buy(1, "102.00", stop_price="101.00")
    market.buy(1, None, time_in_force="at-close")
    quote(market, "98.00", "103.00")
    elsewhere = accepted(market.buy(1, "90.00", member="M3", account="S2"))

    stopped = only(told, market.operate("insolvent M1"))

    assert [each.order.id for each in stopped] == [1, 3, 4, 5, 6, 2]
    assert {each.text for each in stopped} == {"BLOCKED: its clearing member M1 is in default"}
    assert [each.buy.id for each in only(Traded, market.sell(10, "90.00"))] == [elsewhere.id]


@pytest.mark.rule("C61")
def test_an_order_from_an_earlier_day_goes_when_a_fail_blocks_its_member():
    market = real_market("members.M1.cash = 100")
    market.trade(1, "100.00")
    market.sell(1, "110.00", time_in_force="gtc")
    market.wait("5d23h")
    assert market.book()

    market.wait("30m")

    assert market.book() == []


@pytest.mark.rule("C61")
def test_a_proposal_lapses_when_its_member_is_blocked():
    market = real_market(**DEALS)
    propose(market, 1, "100.00")

    assert stages(market.operate("insolvent M2")) == ["lapsed"]


@pytest.mark.rule("C64")
def test_a_blocked_member_covers_its_fail_by_block_trades_and_buys_no_more():
    market = real_market("members.M1.cash = 1000", preagreed_timeout="2h", **DEALS)
    market.trade(10, "100.00")
    market.wait("5d23h")
    propose(market, 6, "100.00", buyer="M2", seller="M1", by=BUY)
    assert stages(market.wait("30m")) == []
    assert stages(accept(market)) == ["done"]
    market.restart()

    assert refusal(propose(market, 5, "100.00", buyer="M2", seller="M1", by=BUY))[:7] == "BLOCKED"
    assert not refusal(propose(market, 4, "100.00", buyer="M2", seller="M1", by=BUY))
    bust(market, 2)
    assert not refusal(propose(market, 10, "100.00", buyer="M2", seller="M1", by=BUY))
