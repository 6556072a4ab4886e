from datetime import date

import pytest

from emporion.store.tables.makers import maker_row
from exchange.base.units import MINUTE, parse_price
from exchange.model import events as ev
from exchange.model.commands import CancelQuotes
from tests.support.market import Market, henex, only, refusal
from tests.support.quoting import LICENCE, ask_for_quote, quote


def close(market):
    """The day's one record, and its alerts."""
    events = market.operate("close EQ")
    (record,) = only(ev.MakerMeasured, events)
    return record, [each.text for each in only(ev.Announced, events) if each.member]


def minutes(record):
    return record.figures.compliant / MINUTE, record.figures.obliged / MINUTE


@pytest.mark.rule("D77")
@pytest.mark.rule("D79")
@pytest.mark.parametrize("restarts", [False, True])
def test_a_day_of_quoting(restarts):
    market = henex(LICENCE)

    def wait(span):
        market.wait(span)
        if restarts:
            market.restart()

    wait("10m")  # absent
    quote(market, "99.00", "101.00")
    wait("30m")  # good
    market.sell(4, "99.00")
    wait("10m")  # too small, after one minute's allowance
    market.operate("halt AAA")
    wait("1h")  # not obliged
    market.operate("resume AAA")
    quote(market, "97.00", "103.00")
    wait("10m")  # too wide
    record, alerts = close(market)
    assert minutes(record) == (31, 60)
    # Spread: (40 x 2 + 10 x 6) / 50. Size: (40 x 5 + 10 x 1) / 50.
    row = date(2027, 3, 4), "M1", "AAA", 3600, 1860, "51.66", "2.80", "4.20", 0, 0, True
    assert maker_row(record) == row
    assert alerts == [
        "M1 fell short as a market maker in AAA on 2027-03-04: presence 51.66% is below 80%"
    ]


@pytest.mark.rule("D79")
def test_exactly_the_widest_spread_and_least_presence_will_do():
    market = henex(LICENCE)
    quote(market, "97.50", "102.50", 2)
    market.wait("8m")
    market.apply(CancelQuotes(market.now, "M1"))  # a cancellation earns no allowance
    market.wait("2m")
    assert market.ask("makers") == "M1 AAA: presence 80%, spread 5.00, size 2.00"
    record, alerts = close(market)
    assert (record.breach, alerts) == (False, [])


@pytest.mark.rule("D79")
def test_scheduled_days_are_each_recorded_for_their_continuous_trading():
    market = Market(LICENCE, schedule={"pre-open": "11:00", "open": "11:30", "close": "13:00"})
    records = only(ev.MakerMeasured, market.wait("2d"))
    assert [(each.day.day, minutes(each)) for each in records] == [(4, (0, 90)), (5, (0, 90))]


@pytest.mark.rule("D77")
def test_a_licence_may_set_hours():
    market = henex(LICENCE.replace(" }", ', mm_hours = "11:00-12:00" }'), timezone="Europe/Athens")
    quote(market, "99.00", "101.00")
    market.wait("75m")
    market.apply(CancelQuotes(market.now, "M1"))
    (record,) = only(ev.MakerMeasured, market.wait("14h"))  # midnight ends the day
    assert minutes(record) == (15, 60)


@pytest.mark.rule("D77")
def test_requests_must_be_answered_in_time():
    market = henex(LICENCE.replace(" }", ', duty = "on-request" }'))
    assert only(ev.QuoteRequested, ask_for_quote(market))[0].hearers == ("M1",)
    market.wait("61s")  # missed
    ask_for_quote(market)
    market.restart()
    market.wait("60s")
    quote(market, "99.00", "101.00")  # just in time
    ask_for_quote(market)  # answered by the quote that stands
    market.apply(CancelQuotes(market.now, "M1"))
    ask_for_quote(market)  # the close comes first
    record, (alert,) = close(market)
    assert record.figures.presence is None
    assert alert.endswith("it answered 2 of 3 requests in time")


@pytest.mark.rule("D80")
def test_relief_is_announced_and_suspends_or_alters_the_duty():
    market = henex(LICENCE)
    quote(market, "96.00", "104.00")
    for line in ("relieve-maker M1 AAA", "relieve-maker M1 AAA 8%", "end-relief M1 AAA"):
        (news,) = only(ev.Announced, market.operate(line))
        assert not news.member
        market.restart()
        market.wait("10m")
    assert "has no relief" in refusal(market.operate("end-relief M1 AAA"))
    record, _ = close(market)
    assert minutes(record) == (10, 20)
    assert record.figures.average_spread == parse_price("8")


@pytest.mark.rule("D80")
def test_a_temporary_maker_is_one_until_its_last_day():
    market = henex(LICENCE)
    market.ask("add-maker M2 AAA until=2027-03-04")
    assert not refusal(quote(market, "99.00", "101.00", member="M2"))
    assert [each.member for each in only(ev.MakerMeasured, market.wait("1d"))] == ["M1", "M2"]
    assert "NOT_PERMITTED" in refusal(quote(market, "99.00", "101.00", member="M2"))
    market.ask("remove-maker M1 AAA")
    assert not refusal(quote(market, "99.00", "101.00", member="M2"))


@pytest.mark.rule("D76")
def test_a_licence_covers_a_products_series_of_its_durations():
    market = henex('products.BASE = { market = "EQ", profile = "base", reference_price = "100" }')
    market.ask("add-maker M1 BASE durations=[quarter,year]")
    series = {line.split()[1][:5] for line in market.ask("makers").splitlines()}
    assert series == {"GREBQ", "GREBY"}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('member = "M9", product = "AAA"', "makers.x.member: there is no member M9"),
        ('member = "M2", product = "AAB"', "makers.x.product: there is no product AAB"),
        ('member = "M1", product = "AAA"', "makers.first licenses the same series"),
        ('member = "M2", product = "AAA", mm_hours = "12:00-11:00"', "does not end after"),
        ('member = "M2", product = "AAA", durations = []', "name at least one"),
    ],
)
def test_a_faulty_licence_is_named(table, cause):
    assert cause in refusal(henex(LICENCE).reload(f"makers.x = {{ {table} }}"))


@pytest.mark.rule("D81")
@pytest.mark.parametrize(
    ("size", "ask", "span", "told"),
    [
        (5, "101.00", "1h", True),
        (4, "101.00", "1h", False),
        (5, "105.00", "1h", False),
        (5, "101.00", "59m", False),
    ],
)
def test_two_sided_orders_on_half_of_a_months_days_call_for_a_licence(size, ask, span, told):
    """March 2027 has 23 weekdays, so the twelfth such day is the one."""
    market = Market(LICENCE, start="2027-03-01 10:00", schedule={"open": "10:00", "close": "12:00"})
    alerts = []
    for day in range(1, 18):
        began = market.now
        if market.venue.timeline.today.day == day:
            market.buy(10, "99.00", member="M2")
            market.sell(size, ask)
            market.wait(span)
            market.operate("cancel-all member M2")
        events = market.wait(f"{24 * 60 - (market.now - began) // MINUTE}m")
        alerts += [day for each in only(ev.Announced, events) if "must declare" in each.text]
        market.restart()
    assert alerts == [16] * told


def test_nothing_is_watched_where_nobody_quotes():
    market = Market(LICENCE)
    market.trade(5, "2.50", symbol="BBB")
    assert [listing.symbol for listing in market.venue.matcher.watched] == ["AAA"]
