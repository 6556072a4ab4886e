import pytest

from tests.support.market import refusal, story


def test_new_reference_data_applies_at_once_and_keeps_the_book(market):
    market.sell(5, "100.00")

    market.reload(
        'instruments.CCC = { market = "EQ", reference_price = "5" }\n'
        'instruments.AAA.reference_price = "90"'
    )

    assert story(market.trade(1, "5.00", symbol="CCC")) == ["accepted", "trade 1 @ 5.00"]
    assert "limits 63.00-117.00" in market.ask("status AAA")
    assert market.book() == ["sell 5 @ 100.00"]


def test_an_operators_limit_stands_until_the_file_changes_that_key(market):
    market.operate("limit M1 500")

    market.reload("members.M2.credit_limit = 7")
    assert market.ask("credit M1").startswith("limit 500.00")
    market.reload("members.M1.credit_limit = 900")
    assert market.ask("credit M1").startswith("limit 900.00")


@pytest.mark.parametrize(
    ("settings", "without", "start"),
    [
        ('venue.currency = "USD"', [], "NOT_PERMITTED: venue.currency"),
        ('venue.clock = "wall"', [], "NOT_PERMITTED: venue.clock"),
        ('instruments.AAA.tick = "0.05"', [], "NOT_PERMITTED: instruments.AAA.tick"),
        ("", ["instruments.AAA"], "NOT_PERMITTED: instruments.AAA: it cannot leave"),
        ("", ["instruments.BBB"], "NOT_PERMITTED: instruments.BBB: it cannot be removed until"),
        ("", ["members.M3"], "NOT_PERMITTED: members.M3: it cannot be removed while"),
        ("", ["members.M2"], "NOT_PERMITTED: members.M2: it cannot be removed until"),
        ('instruments.AAA.tik = "1"', [], "INVALID: instruments.AAA.tik: unknown key"),
        ('venue.timezone = { name = "UTC" }', [], "INVALID: venue.timezone"),
    ],
)
def test_a_change_that_is_wrong_or_strands_something_is_refused(market, settings, without, start):
    market.buy(1, "99.99", member="M3")
    market.trade(1, "2.50", symbol="BBB")
    before = market.snapshot()

    assert refusal(market.reload(settings, without=without)).startswith(start)
    assert market.snapshot() == before


def test_a_removed_instrument_leaves_no_timer_even_to_a_market_of_its_name(market):
    market.operate("interrupt BBB")
    market.operate("halt BBB 5m")
    market.reload('markets.BBB.schedule = "manual"', without=["instruments.BBB"])

    assert story(market.wait("1h")) == []


def test_an_instrument_moved_to_a_closed_market_ends_its_session(market):
    market.trade(1, "101.00")
    market.reload('markets.ALT.schedule = "manual"\ninstruments.AAA.market = "ALT"')

    assert market.ask("status AAA").startswith("AAA is closed, reference 101.00, last none")


def test_a_new_schedule_is_followed_at_once(market):
    events = market.reload('markets.EQ.schedule = { open = "08:00", close = "09:00" }')

    assert story(events) == ["EQ closed"]
