from datetime import date

import pytest

from exchange.clearing.derivatives.exercise_state import DailyLine, WeeklyLine
from exchange.model.events import Noticed
from tests.support.clearing import as_member, notices
from tests.support.market import only, refusal
from tests.support.options import option_market, recorded

FRIDAY = "2026-12-11 11:00"


def for_the_regulator(events):
    return [each.text for each in only(Noticed, events) if each.regulator]


@pytest.mark.rule("D72")
def test_one_alert_as_a_position_passes_its_limit_with_hedges_left_out():
    market = option_market(start=FRIDAY, position_limit=2 * 744)
    market.sell(100, "100.00", symbol="JAN", hedge=True)

    assert notices(market.buy(2, "100.00", symbol="JAN")) == []
    assert notices(market.buy(9, "100.00", symbol="JAN", hedge=True)) == []
    alert = only(Noticed, market.buy(1, "100.00", symbol="JAN"))
    market.restart()

    assert {each.text for each in alert} == {
        "M1 is +2232 MWh in JAN, over the position limit of 1488"
    }
    assert [(each.member, each.regulator) for each in alert] == [("", True), ("M1", False)]
    assert notices(market.buy(1, "100.00", symbol="JAN")) == []
    market.buy(2, "99.00", symbol="JAN", member="M3")
    assert for_the_regulator(market.sell(2, "99.00", symbol="JAN", member="M1")) == [
        "M1 is back within the position limit of JAN"
    ]


@pytest.mark.rule("D72")
def test_an_investor_has_one_limit_at_all_its_members():
    market = option_market('investors.ALPHA.operator = "M1"', start=FRIDAY, position_limit=744)
    market.sell(2, "100.00", symbol="JAN", hedge=True)
    market.buy(1, "100.00", symbol="JAN", account="ALPHA")

    events = market.buy(1, "100.00", symbol="JAN", account="ALPHA", member="M3")

    assert for_the_regulator(events) == [
        "ALPHA is +1488 MWh in JAN, over the position limit of 744"
    ]


@pytest.mark.rule("D72", "D98")
def test_exercise_can_pass_a_limit_unless_the_option_was_a_hedge():
    market = option_market("markets.EQ.types.future.position_limit = 744")
    market.sell(3, "4.00", symbol="PUT")
    market.buy(3, "4.00", symbol="PUT", hedge=True)
    market.ask("settlement-price JAN 90.00")

    assert for_the_regulator(market.wait("14h")) == [
        "M2 is +2232 MWh in JAN, over the position limit of 744"
    ]


@pytest.mark.rule("D72")
@pytest.mark.parametrize(("sold", "verdict"), [(3, "has met"), (2, "has not met")])
def test_a_demand_to_cut_a_position_is_followed_up(sold, verdict):
    market = option_market(start=FRIDAY)
    market.trade(4, "100.00", symbol="JAN")
    assert "only the clearing house" in refusal(as_member(market, "M1", "cut-position M2 JAN 0"))
    assert refusal(market.operate("cut-position M1 JAN 2976")).startswith("QUANTITY")

    assert market.ask("cut-position M1 JAN 744") == (
        "M1 must cut JAN from +2976 to 744 MWh by the end of 2026-12-14"
    )
    assert for_the_regulator(market.wait("3d")) == []
    market.trade(sold, "100.00", symbol="JAN", buyer="M2", seller="M1")

    assert for_the_regulator(market.wait("1d")) == [
        f"M1 {verdict} the demand to cut JAN to 744 MWh"
    ]


def three_holders(holders, contracts):
    settings = f"""
        weekly_report = {{ holders = {holders}, contracts = {contracts} }}
        members.M1.category = "commercial"
    """
    market = option_market(settings, start=FRIDAY)
    market.sell(8, "100.00", symbol="JAN")
    market.buy(5, "100.00", symbol="JAN", hedge=True)
    market.buy(1, "100.00", symbol="JAN")
    market.buy(2, "100.00", symbol="JAN", member="M3", account="A7")
    market.wait("3d")
    return market


@pytest.mark.rule("D73")
def test_the_daily_report_has_each_holder_and_stays_out_of_the_snapshot():
    market = three_holders(20, 10_000)

    day = date(2026, 12, 11)
    assert recorded(market, DailyLine) == [
        (day, "JAN", "M1", "M1", "JAN", "commercial", 5, 1, 4464),
        (day, "JAN", "M2", "M2", "JAN", "investment-firm", 0, -8, -5952),
        (day, "JAN", "M1", "M3/A7", "JAN", "investment-firm", 0, 2, 1488),
    ]
    market.restart()
    assert recorded(market, DailyLine) == []


@pytest.mark.rule("D73")
@pytest.mark.parametrize(("holders", "contracts"), [(3, 7), (2, 8)])
def test_no_weekly_report_unless_both_thresholds_are_exceeded(holders, contracts):
    assert recorded(three_holders(holders, contracts), WeeklyLine) == []


@pytest.mark.rule("D73")
def test_the_weekly_report_gives_each_category_and_its_change():
    market = three_holders(2, 7)
    first = [line[2:] for line in recorded(market, WeeklyLine) if line.holders]
    market.restart()
    market.trade(2, "100.00", symbol="JAN")
    market.wait("7d")

    assert first == [
        ("investment-firm", "other", 2, 8, 2, 8, "25.00", "100.00", 2),
        ("commercial", "hedging", 5, 0, 5, 0, "62.50", "0.00", 1),
        ("commercial", "other", 1, 0, 1, 0, "12.50", "0.00", 1),
    ]
    assert [line[2:] for line in recorded(market, WeeklyLine) if line.holders] == [
        ("investment-firm", "other", 2, 10, 0, 2, "20.00", "100.00", 2),
        ("commercial", "hedging", 5, 0, 0, 0, "50.00", "0.00", 1),
        ("commercial", "other", 3, 0, 2, 0, "30.00", "0.00", 1),
    ]
