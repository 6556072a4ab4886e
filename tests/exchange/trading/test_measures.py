"""Measures against members. AAA is a future, and today is Thursday 4 March 2027."""

import pytest

from exchange.model import events as ev
from tests.support.deals import propose
from tests.support.market import accepted, henex, only, refusal, story


@pytest.fixture
def market():
    return henex('instruments.AAA = { type = "future", profile = "base", delivery = "2030-01" }')


@pytest.mark.rule("D103")
def test_a_restricted_member_may_only_reduce_its_position(market):
    market.trade(5, "100.00")
    market.buy(1, "99.00")
    offer = accepted(market.sell(3, "102.00", member="M1"))

    assert story(market.operate("urgent-measure M1 restriction")).count("deactivated") == 1
    market.restart()

    assert refusal(market.buy(1, "99.00")).startswith("NOT_PERMITTED: M1 may only reduce")
    assert refusal(market.sell(3, "102.00", member="M1")).endswith("it can sell 2 more of AAA")
    assert refusal(propose(market, 3, "100.00", buyer="M2", seller="M1"))
    assert refusal(market.amend(offer, quantity=6))
    assert not refusal(market.amend(offer, quantity=5))
    market.buy(5, "102.00", member="M2")
    assert refusal(market.sell(1, "102.00", member="M1")).endswith("it can sell 0 more of AAA")
    market.ask("lift-measure 1")
    assert story(market.buy(1, "99.00")) == ["accepted"]


@pytest.mark.rule("D103")
def test_a_bar_lasts_until_the_last_measure_behind_it_is_lifted(market):
    market.ask("urgent-measure M1 trader-bar ANNA")
    assert refusal(market.buy(1, "99.00", party_ids=("ANNA",)))
    assert not refusal(market.buy(1, "99.00"))
    market.ask("urgent-measure M1 suspension")
    assert "cancelled 1" in story(market.operate("urgent-measure M1 expulsion"))

    market.ask("lift-measure 3")

    assert refusal(market.operate("release member M1"))
    assert refusal(market.buy(1, "99.00")) == "NOT_PERMITTED: member M1 is barred: suspension"


@pytest.mark.rule("D103")
@pytest.mark.rule("D105")
def test_a_penalty_is_final_after_five_days_and_due_thirty_later(market):
    for amount in ("299.99", "150000.01", "much", ""):
        assert refusal(market.operate(f"measure M1 penalty {amount}")).startswith("INVALID")
    assert market.ask("measure M1 penalty 300").endswith("open to review to 2027-03-09")

    market.wait("6d")

    assert refusal(market.operate("review-measure 1")).startswith("TOO_LATE")
    assert market.ask("measures M1").endswith("final on 2027-03-10, due 2027-04-09")
    market.wait("33d")
    assert market.ask("measures").endswith("overdue since 2027-04-09")
    assert market.ask("penalty-paid 1").endswith("paid on 2027-04-12")


@pytest.mark.rule("D105")
@pytest.mark.parametrize(("outcome", "barred"), [("upheld", True), ("quashed", False)])
def test_a_measure_under_review_waits_for_the_decision(market, outcome, barred):
    market.ask("measure M1 suspension")
    market.ask("review-measure 1")
    market.wait("7d")
    assert not refusal(market.buy(1, "99.00"))

    market.ask(f"decide-measure 1 {outcome}")

    assert bool(refusal(market.buy(1, "99.00"))) is barred


@pytest.mark.rule("D104")
def test_six_idle_months_raise_one_alert(market):
    market.wait("7d")
    market.trade(1, "100.00")

    alerts = only(ev.Announced, market.wait("182d"))

    assert [e.text for e in alerts] == ["M3 has not traded in the six months since 2027-03-04"]


@pytest.mark.rule("D106")
def test_removing_a_maker_needs_a_months_warning_and_lasts_three_months_at_least(market):
    market.ask("urgent-measure M1 maker-warning")
    assert refusal(market.operate("urgent-measure M1 maker-removal"))
    market.wait("32d")

    market.ask("urgent-measure M1 maker-removal")

    assert "may not quote" in refusal(market.buy(1, "99.00", quote_id="q"))
    assert not refusal(market.buy(1, "99.00"))
    assert refusal(market.operate("lift-measure 2")).endswith("before 2027-07-05")
    market.wait("731d")
    assert market.ask("measures").endswith("served on 2029-04-05")


@pytest.mark.rule("D107")
def test_a_resignation_is_accepted_once_nothing_is_pending(market):
    market.trade(1, "100.00")
    assert refusal(market.operate("accept-resignation M2")).endswith("M2 has open positions")
    market.trade(1, "100.00", buyer="M2", seller="M1")

    market.ask("accept-resignation M2")

    assert refusal(market.sell(1, "100.00")).endswith("is barred: resignation")
