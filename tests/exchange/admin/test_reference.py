import pytest

from exchange.model.events import Announced
from tests.support.market import Market, accepted, only, refusal, story


@pytest.mark.rule("T9")
def test_a_disregarded_first_trade_leaves_the_band_to_the_next():
    market = Market()
    market.ask("list NEW market=EQ reference_price=10 new_listing=true daily_limit=10%")
    assert "no trade" in refusal(market.operate("disregard NEW"))
    market.trade(1, "50.00", symbol="NEW")
    assert "limits 45.00-55.00" in market.ask("status NEW")

    market.ask("disregard NEW")
    market.restart()
    market.trade(100, "20.00", symbol="NEW")

    assert "limits 18.00-22.00" in market.ask("status NEW")
    assert "not a new listing" in refusal(market.operate("disregard AAA"))


@pytest.mark.rule("T9")
def test_a_lifted_band_comes_back():
    market = Market()
    market.ask("lift-band AAA 10m")
    assert story(market.buy(1, "50.00")) == ["accepted"]
    assert "cancelled 1" in story(market.wait("10m"))
    assert story(market.buy(1, "50.00")) == ["refused PRICE_BAND"]


@pytest.mark.rule("D87")
@pytest.mark.rule("D102")
def test_a_suspension_takes_only_cancels_and_ends_in_an_auction():
    market = Market()
    order = accepted(market.buy(1, "100.00"))
    assert only(Announced, market.operate("suspend AAA"))[0].text == "AAA is suspended"
    market.restart()
    assert story(market.buy(1, "100.00")) == ["refused HALTED"]
    assert story(market.cancel(order)) == ["cancelled 1"]
    assert story(market.operate("reinstate AAA")) == ["volatility auction", "announced"]


def test_delisting_strands_nothing():
    market = Market()
    order = accepted(market.buy(1, "100.00"))
    market.trade(1, "2.50", symbol="BBB")
    assert "open orders" in refusal(market.operate("delist AAA"))
    assert "until its trades settle" in refusal(market.operate("delist BBB"))
    market.cancel(order)
    market.ask("delist AAA")
    market.reload("members.M2.credit_limit = 5000")
    assert story(market.buy(1, "100.00")) == ["refused UNKNOWN_SYMBOL"]


def test_a_setting_stands_until_the_file_changes_its_key():
    market = Market()
    market.ask("set instrument AAA daily_limit=5% reference_price=200 not_offered=[market,gtc]")
    market.reload('instruments.AAA.vi_static = "4%"')
    assert "limits 190.00-210.00" in market.ask("status AAA")
    assert story(market.buy(1)) == ["refused UNSUPPORTED"]
    market.reload('instruments.AAA.daily_limit = "1%"')
    assert "limits 198.00-202.00" in market.ask("status AAA")
    assert refusal(market.operate("set market EQ daily_limit=5")).startswith(
        "INVALID: markets.EQ.daily_limit: '5' needs a percent sign"
    )


@pytest.mark.rule("D2")
@pytest.mark.rule("D3")
@pytest.mark.rule("D7")
def test_a_new_member_trades_through_a_member_that_clears():
    market = Market()
    assert "M3 does not clear" in refusal(market.operate("add-member M4 clearer=M3"))
    market.ask("add-member M4 clearer=M1 credit_limit=5000")
    market.trade(1, "100.00", buyer="M4", account="CLIENT7")
    (key,) = (key for key in market.venue.house.state.positions if key.trading_member == "M4")
    assert (key.member, key.investor) == ("M1", "CLIENT7")
