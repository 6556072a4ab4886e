from datetime import date

import pytest

from exchange.base.units import parse_price, show_price
from exchange.model.events import Announced
from exchange.trading.phases.entitlements import is_ex
from tests.support.market import Market, only, refusal, story

DIVIDEND = 'instruments.AAA.actions = [{ record_date = 2027-03-09, dividend = "0.30" }]'


def placement(market):
    listing = market.venue.matcher.listings["AAA"]
    return show_price(listing.reference) + " ex" * is_ex(market.venue.matcher, listing)


def by_day(market, days):
    seen = {}
    for _ in range(days):
        seen[market.venue.timeline.today.day] = placement(market)
        market.restart()
        market.wait("1d")
    return seen


@pytest.mark.rule("T11")
def test_a_share_is_ex_on_the_two_days_before_the_record_date_and_is_adjusted_once():
    assert by_day(Market(DIVIDEND), 6) == {4: "100.00", 5: "99.70 ex", 8: "99.70 ex", 9: "99.70"}


@pytest.mark.rule("T11")
def test_outside_the_depository_it_is_seven_days_and_the_record_date():
    market = Market(f"{DIVIDEND}\ninstruments.AAA.at_depository = false", start="2027-02-25 10:00")

    flagged = [day for day, seen in by_day(market, 15).items() if seen == "99.70 ex"]

    assert flagged == [26, 1, 2, 3, 4, 5, 8, 9]


def test_a_first_reference_price_is_adjusted_only_on_the_ex_date_itself():
    assert placement(Market(DIVIDEND, start="2027-03-05 10:00")) == "99.70 ex"
    assert placement(Market(DIVIDEND, start="2027-03-08 10:00")) == "100.00 ex"


def test_a_second_session_of_the_day_is_not_adjusted_again():
    market = Market(f'{DIVIDEND}\nvenue.clock = "wall"', start="2027-03-05 10:00")
    market.ask("close EQ")
    market.ask("open EQ")

    assert placement(market) == "99.70 ex"


def test_a_holiday_that_moves_the_ex_date_into_the_past_does_not_lose_the_adjustment():
    market = Market(DIVIDEND)
    market.ask("holiday EQ 2027-03-08")
    market.wait("1d")

    assert placement(market) == "99.70 ex"


def test_a_split_cancels_carried_orders_and_the_stops_that_watch_the_share():
    market = Market()
    market.buy(10, "99.00", time_in_force="gtc")
    market.sell(7, "2.40", symbol="BBB", time_in_force="gtc", stop_price="90.00", stop_symbol="AAA")
    (news,) = only(Announced, market.operate("split AAA 3:1 2027-03-09"))

    events = market.wait("1d")

    assert news.text == "AAA: 3:1 split, ex-date 2027-03-05, record date 2027-03-09"
    assert {"cancelled 10", "cancelled 7", "announced"} <= set(story(events))
    assert placement(market) == "33.33 ex"


def test_an_action_that_is_called_off_changes_nothing():
    market = Market(DIVIDEND)
    market.ask("call-off AAA 2027-03-09")
    market.wait("1d")

    assert placement(market) == "100.00"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("dividend AAA 0.30 2027-03-08", "TOO_LATE: its ex-date of 2027-03-04 has begun"),
        ("dividend AAA 100 2027-04-08", "is not below the price of 100.00"),
        ("dividend AAA 0.10 2027-03-09", "there is already a dividend of 0.30"),
        ("dividend AAA 0.10 0001-01-01", "is not between 1900 and 2200"),
        ("split AAA 2 2027-04-08", "is not new shares for old"),
        ("call-off AAA 2027-04-08", "has no action"),
    ],
)
def test_a_faulty_action_is_refused(line, cause):
    assert cause in refusal(Market(DIVIDEND).operate(line))


@pytest.mark.rule("C26")
@pytest.mark.parametrize(
    ("line", "close", "before"),
    [("dividend AAA 0.30", "9.70", "10.00"), ("split AAA 2:1", "5.10", "10.20")],
)
def test_a_close_converts_to_the_terms_of_a_trade_before_the_ex_date(line, close, before):
    market = Market()
    market.ask(f"{line} 2027-03-09")
    market.wait("1d")
    market.operate("open EQ")

    def converted(traded, closed):
        days = date(2027, 3, closed), date(2027, 3, traded)
        return show_price(
            market.venue.house.state.actions.restate("AAA", parse_price(close), *days)
        )

    assert [converted(4, 4), converted(4, 5), converted(5, 8)] == [close, before, close]
