from datetime import date

import pytest

from exchange.clearing.derivatives.exercise_state import Delivery
from tests.support.clearing import as_member, notices
from tests.support.market import refusal
from tests.support.options import open_in, option_market, recorded

pytestmark = pytest.mark.rule("D93")


@pytest.fixture
def market():
    """Wednesday 30 December is the second trading day before January."""
    settings = "members.M1.day_ahead = true\nmembers.M2.day_ahead = true"
    market = option_market(settings, start="2026-12-30 11:00")
    market.trade(5, "100.00", symbol="JAN")
    return market


def test_both_sides_are_passed_on_and_still_settle_in_cash(market):
    as_member(market, "M1", "physical JAN M1 2")
    as_member(market, "M2", "physical JAN M2 5")
    market.restart()

    market.wait("14h")

    day = date(2026, 12, 30)
    assert recorded(market, Delivery) == [
        (day, "JAN", "M1", "M1", "base", "2027-01", "buy", 2, 1488),
        (day, "JAN", "M2", "M2", "base", "2027-01", "sell", 5, 3720),
    ]
    assert open_in(market, "JAN") == {"M1": 5, "M2": -5}


@pytest.mark.parametrize(("sold", "left"), [(4, 1), (5, 0), (9, 0)])
def test_a_declaration_is_cut_to_the_position_and_never_changes_side(market, sold, left):
    market.ask("physical JAN M1 3")
    market.trade(sold, "100.00", symbol="JAN", buyer="M2", seller="M1")

    events = market.wait("14h")

    assert f"M1: {left} of 3 JAN registered for physical delivery" in notices(events)
    assert sum(each.megawatts for each in recorded(market, Delivery)) == left


def test_it_needs_a_month_a_participant_and_a_position_before_the_close(market):
    market.trade(1, "100.00", symbol="JAN", buyer="M3")
    for line, answer in {
        "CALL M1 1": "INVALID: CALL is not a month's future",
        "JAN M3 1": "NOT_PERMITTED: M3 does not take part in the day-ahead market",
        "JAN M1 6": "QUANTITY: M1 holds only 5 JAN",
    }.items():
        assert refusal(as_member(market, "M1", f"physical {line}")) == answer
    market.wait("3h30m")
    assert refusal(market.operate("physical JAN M1 1")) == (
        "TOO_LATE: declarations for JAN ended on 2026-12-30"
    )
