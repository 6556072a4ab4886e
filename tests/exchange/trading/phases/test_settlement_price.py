import pytest

from exchange.admin.day_ahead import load_lines
from exchange.base.ticks import uniform
from exchange.base.units import CENT, HOUR, UNIT, parse_price, show_price
from exchange.model import events as ev
from exchange.model.commands import Correct
from exchange.model.statistics import nearest_tick
from tests.support.deals import accept, bust, past, propose
from tests.support.market import henex, only, refusal

MARCH_BEGINS = 1_803_855_600 * 10**6  # 2027-02-28 23:00 UTC


def future(start="2027-03-04 10:00", profile="base", **rules):
    terms = f'type = "future", profile = "{profile}", delivery = "2027-03"'
    rules |= {"vi_static": "none", "vi_dynamic": "none"}
    return henex(f"instruments.AAA = {{ {terms} }}", start=start, **rules)


def closed(events):
    last = [each for each in only(ev.Closed, events) if each.price.symbol == "AAA"][-1]
    return show_price(last.price.price), last.statistics.method


def close(market):
    market.restart()
    return closed(market.operate("close EQ"))


def cleared_at(market):
    clearing = market.venue.house.state
    return show_price(clearing.prices.close(clearing.setup.instruments["AAA"])[1])


@pytest.mark.rule("D24")
@pytest.mark.parametrize(
    ("mean", "price"), [("85.125", "85.13"), ("-3.125", "-3.12"), ("-3.1251", "-3.13")]
)
def test_a_tie_goes_to_the_higher_price(mean, price):
    assert show_price(nearest_tick(3 * parse_price(mean), 3, uniform(CENT))) == price


@pytest.mark.rule("D26")
def test_the_window_holds_only_the_last_hour_and_forgets_a_cancelled_trade():
    market = future()
    market.trade(50, "90.00")
    market.wait("1s")
    market.trade(1, "100.00")
    market.wait("60m")
    market.trade(3, "101.00")

    assert len(market.venue.matcher.listings["AAA"].state.statistics.evidence.window) == 2
    assert close(market) == ("100.75", "window")
    assert closed(bust(market, 3)) == ("100.00", "window")
    assert closed(bust(market, 2)) == ("90.00", "session")


@pytest.mark.rule("D26")
@pytest.mark.parametrize(
    ("bid", "ask", "expected"),
    [
        ("95.00", "105.00", ("100.00", "mid")),
        ("99.00", "99.01", ("99.01", "mid")),
        ("95.00", "105.01", ("97.50", "session")),
    ],
)
def test_with_no_late_trade_a_narrow_spread_comes_before_the_sessions_mean(bid, ask, expected):
    market = future()
    market.trade(1, "96.00")
    market.trade(3, "98.00")
    market.wait("61m")
    market.buy(1, bid)
    market.sell(1, ask)

    assert close(market) == expected


@pytest.mark.rule("D26")
def test_a_pre_agreed_trade_sets_no_price():
    market = future()
    propose(market, 500, "110.00")
    assert only(ev.Negotiated, accept(market))

    assert close(market) == ("100.00", "starting")


@pytest.mark.rule("D24")
def test_negative_prices_are_averaged_and_corrected():
    market = future(allow_nonpositive_prices=True, daily_limit="none")
    market.trade(1, "-3.12")
    market.trade(1, "-3.13")

    assert close(market)[0] == "-3.12"
    events = market.apply(Correct(market.now, past(market, 2), 1, parse_price("-5.12"), "keying"))
    assert closed(events)[0] == cleared_at(market) == "-4.12"


@pytest.mark.rule("D25")
@pytest.mark.rule("D26")
def test_the_operator_sets_the_price_before_or_after_the_close_and_for_one_day():
    market = future()
    market.trade(10, "95.00")
    market.ask("settlement-price AAA 96.00")
    assert close(market) == ("96.00", "operator")

    assert closed(market.operate("settlement-price AAA 96.50")) == ("96.50", "operator")
    assert closed(bust(market, 1)) == ("96.50", "operator")
    assert cleared_at(market) == "96.50"
    assert refusal(market.operate("settlement-price AAA 96.505")).startswith("TICK")
    market.wait("1d")
    market.ask("open EQ")
    assert close(market) == ("96.50", "starting")


def test_a_price_given_before_the_opening_waits_for_the_close():
    market = future(schedule={"open": "11:00", "close": "14:00"})
    market.wait("1d")
    market.ask("settlement-price AAA 96.50")

    assert closed(market.wait("5h")) == ("96.50", "operator")


@pytest.mark.rule("D87")
def test_a_suspended_series_keeps_its_last_settlement_price():
    market = future()
    market.trade(10, "95.00")
    market.ask("suspend AAA")

    assert close(market) == ("100.00", "starting")


@pytest.mark.rule("D87")
def test_a_month_suspended_after_its_last_trading_day_expires_at_its_last_price():
    market = future("2027-03-30 10:00")
    market.trade(10, "95.00")
    market.ask("day-ahead 2027-03 80")
    market.wait("1d")

    market.ask("suspend AAA")
    assert market.ask("final-price AAA").endswith("95.00")
    market.ask("reinstate AAA")
    assert market.ask("final-price AAA").endswith("80.00")


@pytest.mark.rule("D27")
@pytest.mark.parametrize(
    ("profile", "price"), [("base", "76.90"), ("peak", "80.00"), ("off-peak", "75.07")]
)
def test_the_final_price_is_the_mean_over_the_profiles_hours(profile, price):
    """The 23 hours of Sunday 28 March are 100 lower: 2,300 over 743 hours, or 467 off-peak."""
    market = future(profile=profile)
    market.ask("day-ahead 2027-03 80")
    market.ask("day-ahead 2027-03-28 " + "-50 10 -20.01 -19.99 " * 23)
    market.restart()

    assert market.ask("final-price AAA") == f"the final price of AAA is {price}"
    assert "23 hours" in refusal(market.operate("day-ahead 2027-03-28 " + "1 " * 24))


def test_a_load_counts_only_once_it_is_whole_and_unneeded_months_are_dropped():
    market = future()
    first, *others, last = load_lines({MARCH_BEGINS + n * HOUR: UNIT for n in range(-2000, 743)})
    for line in others:
        market.ask(line)

    assert "2243 of the 2743 hours" in refusal(market.operate(last))
    assert "for 2027-03-01 00:00 CET, nor 742" in refusal(market.operate("final-price AAA"))
    market.ask(first)
    assert market.ask(last).endswith("the final price of AAA is 1.00")
    assert len(market.venue.house.state.day_ahead.hours.days) <= 33


@pytest.mark.rule("D27")
def test_a_month_that_lacks_its_hours_takes_a_final_price_after_the_close():
    market = future("2027-03-30 10:00")
    market.trade(10, "95.00")
    market.wait("2d")
    market.ask("close EQ")

    market.ask("settlement-price AAA 97.35")

    assert market.ask("final-price AAA").endswith("97.35")
    market.wait("1d")
    assert market.venue.house.open_interest("AAA") == 0
    assert refusal(market.operate("final-price AAA 1")).startswith("TOO_LATE")
