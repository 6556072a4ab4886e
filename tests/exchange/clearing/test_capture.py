import pytest

from exchange.clearing import capture
from exchange.model.commands import GiveUp
from exchange.model.events import Cleared
from exchange.model.orders import BUY
from tests.support import deals
from tests.support.clearing import as_member, clearing, notices, real_market
from tests.support.market import Market, only, refusal

SECOND_CLEARER = """
members.M4 = { share = "1800.00" }
sub_accounts.S4 = { account = "M4", trading_members = ["M3"] }
sub_accounts.S1 = { account = "M1" }
"""


def traded(market, quantity=100, **fields):
    return only(Cleared, market.trade(quantity, "100.00", **fields))[0].trade


def give_up(market, trade, to, member="M1"):
    return market.apply(GiveUp(market.now, trade, BUY, to, "as M3 asked", member))


def buys(market):
    return [(p.sub_account, p.quantity) for p in clearing(market).positions if p.side is BUY]


def due(market):
    return {position.settles.day for position in clearing(market).positions}


@pytest.mark.rule("C17")
def test_a_gap_is_reported_at_the_close_until_it_is_filled():
    market = real_market()
    trades = [traded(market, 10), traded(market, 5)]
    capture.reverse(clearing(market), trades[1])  # as if it had been lost on the way

    assert notices(market.operate("close EQ")) == [
        "AAA does not reconcile on 2027-03-04: "
        "the exchange has 2 trades of 15 for 1500.00, and the house 1 trades of 10 for 1000.00"
    ]

    capture.capture(clearing(market), trades[1])
    market.operate("open EQ")
    assert notices(market.operate("close EQ")) == []


@pytest.mark.rule("C18", "C19")
def test_a_leg_moves_when_the_other_member_accepts_and_can_cover_it():
    market = real_market(SECOND_CLEARER)
    first, second = traded(market, buyer="M3"), traded(market, 1, buyer="M3")
    give_up(market, first, "S4")
    give_up(market, second, "S4")
    market.restart()

    assert "not on offer to you" in refusal(as_member(market, "M1", "take-up 1B"))
    as_member(market, "M4", "take-up 1B")  # 18% of 10,000 is all of its 1,800
    assert "would not meet its margin" in refusal(as_member(market, "M4", "take-up 2B"))
    as_member(market, "M4", "decline-give-up 2B")

    assert buys(market) == [("M1", 1), ("S4", 100)]
    assert market.ask("give-ups") == "none"


@pytest.mark.rule("C18", "C19")
def test_give_ups_that_are_refused():
    market = real_market(SECOND_CLEARER)
    trade = traded(market)

    assert "you do not hold leg 1B" in refusal(give_up(market, trade, "S1", member="M2"))
    assert "no account or sub-account X" in refusal(give_up(market, trade, "X"))
    assert "M4 does not clear for M1" in refusal(give_up(market, trade, "S4"))
    market.wait("8h")
    assert "trade 1 is final" in refusal(give_up(market, trade, "S1"))
    market.reload("clearing.corrections_enabled = false")
    assert "corrections_enabled is off" in refusal(give_up(market, trade, "S1"))


@pytest.mark.rule("C14", "C18")
def test_a_moved_leg_can_be_cancelled_on_a_later_day_but_not_once_named():
    market = real_market(SECOND_CLEARER)
    give_up(market, traded(market), "S1")
    traded(market, 5)
    market.wait("1d")
    market.ask("name-account 4 M1")

    assert not refusal(deals.bust(market, 1))
    assert refusal(deals.bust(market, 2)).startswith("TOO_LATE")
    assert buys(market) == [("M1", 5)]


@pytest.mark.rule("C11", "C20")
def test_members_are_told_when_their_positions_become_final():
    market = real_market()
    traded(market)

    assert notices(market.wait("7h59m")) == []
    assert notices(market.wait("1m")) == ["positions made final: 1"] * 2


@pytest.mark.rule("C12")
def test_a_thursday_trade_settles_on_wednesday_if_monday_is_suspended():
    market = real_market()
    traded(market)
    market.wait("4d")

    events = market.operate("suspend-clearing 2027-03-09")
    traded(market)
    assert "trades of 2027-03-04 now settle on 2027-03-11" in notices(events)
    assert due(market) == {11, 12}

    market.wait("23h")
    market.restart()
    market.ask("resume-clearing")
    assert due(market) == {10, 11}


@pytest.mark.rule("C10")
def test_a_holiday_declared_later_moves_what_is_booked():
    market = real_market()
    traded(market)

    market.ask("holiday EQ 2027-03-08")

    assert due(market) == {10}
    assert market.ask("obligations").startswith("2027-03-04 2027-03-10 M1 AAA 100")
    assert not refusal(deals.bust(market, 1))
    assert market.ask("positions") == "none"


@pytest.mark.rule("C10", "D86")
def test_a_cancelled_trade_leaves_its_own_batch_when_its_day_has_two():
    market = Market()  # delivery is assumed, so a day's orders add up in one position
    market.trade(100, "100.00")
    market.ask("set market EQ settlement_days=1")
    market.trade(40, "100.00")

    deals.bust(market, 2)

    left = [(each.quantity, str(each.settles)) for each in clearing(market).positions]
    assert left == [(100, "2027-03-09")] * 2
