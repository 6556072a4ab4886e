import pytest

from tests.support.market import Market, accepted, refusal, story


@pytest.mark.rule("D9")
@pytest.mark.rule("D10")
@pytest.mark.rule("D12")
def test_killing_a_party_leaves_the_members_other_flow():
    market = Market()
    market.buy(1, "99.00", party_ids=("ALGO7",))
    market.buy(2, "98.00")

    assert story(market.operate("kill party M1 ALGO7")) == ["cancelled 1", "announced"]
    market.restart()

    assert story(market.buy(1, "99.00", party_ids=("ALGO7",))) == ["refused NOT_PERMITTED"]
    assert story(market.sell(1, "101.00", party_ids=("ALGO7",))) == ["accepted"]
    assert story(market.buy(1, "97.00")) == ["accepted"]
    market.ask("release party M1 ALGO7")
    assert story(market.buy(1, "99.00", party_ids=("ALGO7",))) == ["accepted"]


@pytest.mark.rule("D4")
@pytest.mark.rule("D11")
def test_a_cut_off_leaves_orders_live_and_a_ban_deactivates_them():
    market = Market(cut_off_cancels=False)
    market.buy(1, "99.00")
    market.ask("cut-off session M1 M1")
    assert market.book() == ["buy 1 @ 99.00"]
    assert story(market.operate("ban session M1 M1")) == ["deactivated", "announced"]
    assert market.book() == []
    assert market.ask("barred") == "session M1: cut off\nsession M1: banned"


@pytest.mark.rule("D84")
def test_a_forced_cancel_works_in_a_suspension_and_is_checked_whole():
    market = Market()
    order = accepted(market.buy(1, "99.00"))
    market.sell(2, "101.00")
    market.ask("suspend AAA")
    assert refusal(market.operate(f"cancel {order.id} 99")).startswith("UNKNOWN_ORDER")
    assert story(market.operate(f"cancel {order.id}")) == ["cancelled 1", "announced"]
    assert story(market.operate("purge EQ")) == ["cancelled 2", "announced"]
