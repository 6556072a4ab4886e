from datetime import date

import pytest

from exchange.base.units import to_datetime
from exchange.model.events import Announced, MarketMoved
from tests.support.market import Market, only, refusal, story


def moves(market, duration, name="EQ", clock="%d %H:%M"):
    """When the market changes phase over the coming time, in the venue's zone."""
    events = only(MarketMoved, market.wait(duration))
    local = market.venue.setup.calendar.local
    return [f"{local(e.time):{clock}} {e.phase}" for e in events if e.market == name]


def opens(market, duration, name="EQ"):
    return [line[:8] for line in moves(market, duration, name) if line.endswith("continuous")]


def cyprus(start, settings="", **rules):
    return Market(settings, start=start, rules="cyprus", **rules)


@pytest.mark.rule("T1")
def test_orthodox_easter_closes_friday_to_tuesday_after_an_early_thursday():
    market = cyprus("2027-04-28 09:00")

    assert opens(market, "8d") == ["28 10:30", "29 09:30", "05 10:30"]


@pytest.mark.rule("T1")
def test_the_last_business_days_before_christmas_and_new_year_end_early():
    market = cyprus("2028-12-21 09:00")  # both eves are Sundays

    closes = [line[:8] for line in moves(market, "13d") if line.endswith("closed")]

    assert closes == ["21 13:00", "22 12:00", "27 13:00", "28 13:00", "29 12:00", "02 13:00"]


@pytest.mark.rule("D13")
def test_a_market_s_holidays_add_to_the_preset_s_unless_it_names_another_country():
    def closed(**rules):
        calendar = cyprus("2027-03-04 09:00", **rules).venue.setup.calendar
        days = date(2027, 3, 26), date(2027, 4, 1), date(2027, 5, 4)
        return [not calendar.is_business_day(day) for day in days]

    assert closed() == [False, True, True]
    assert closed(holidays=["easter-2"]) == [True, True, True]
    assert closed(holidays=["03-26"], country="none") == [True, False, False]


@pytest.mark.rule("T2")
def test_the_day_is_extended_by_up_to_30_minutes_with_10_minutes_of_notice():
    market = cyprus("2027-03-04 12:50")

    (news,) = only(Announced, market.operate("extend EQ 20m"))
    market.restart()

    assert news.text == "EQ closes at 13:20:00 EET today"
    assert "at most 10m more" in refusal(market.operate("extend EQ 11m"))
    market.wait("20m1s")
    assert "needs 10m of notice" in refusal(market.operate("extend EQ 5m"))
    assert moves(market, "1d")[::4] == ["04 13:20 closed", "05 13:00 closed"]


@pytest.mark.rule("T2")
@pytest.mark.rule("D15")
def test_time_lost_to_a_late_start_and_a_halt_is_added_back_without_notice():
    market = cyprus("2027-03-04 10:10")
    assert market.ask("delay EQ 40m") == "EQ opens at 11:10:00 EET today"
    assert moves(market, "2h30m") == ["04 11:08 opening-auction", "04 11:10 continuous"]
    market.ask("halt EQ")
    market.wait("15m")

    assert "TOO_LATE" in refusal(market.operate("extend EQ 56m"))
    market.ask("extend EQ 55m")
    market.ask("resume EQ")
    market.ask("extend EQ 30m")

    assert moves(market, "2h") == ["04 14:25 closed"]


@pytest.mark.rule("D14")
@pytest.mark.parametrize(("zone", "hour"), [("Europe/Athens", 10), ("Europe/London", 8)])
def test_henex_keeps_central_european_hours_and_has_no_auction(zone, hour):
    market = Market(f'venue.timezone = "{zone}"', start="2027-03-04 06:00", rules="henex")

    assert moves(market, "12h") == [f"04 {hour:02}:30 continuous", f"04 {hour + 5}:30 closed"]


@pytest.mark.rule("D15")
def test_a_session_moves_later_in_the_day_and_a_market_closes_for_several_days():
    market = Market(start="2027-03-04 09:00", rules="henex")
    assert "extend it first" in refusal(market.operate("delay EQ 5h"))
    market.ask("extend EQ 5h")
    market.ask("delay EQ 5h")

    (news,) = only(Announced, market.operate("holiday EQ 2027-03-05 2027-03-09"))
    market.reload('markets.EQ.holidays = ["2027-03-11"]')
    market.restart()

    assert news.text == "EQ is closed from 2027-03-05 to 2027-03-09"
    assert opens(market, "9d") == ["04 15:30", "10 10:30", "12 10:30"]


@pytest.mark.rule("D13")
def test_today_can_become_a_holiday_until_the_market_has_begun():
    market = cyprus("2027-03-04 09:00")
    market.ask("holiday EQ 2027-03-04")

    assert opens(market, "26h") == ["05 10:30"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("delay EQ 5m", "TOO_LATE: EQ has opened"),
        ("extend EQ 9h", "must close before the venue's midnight"),
        ("extend EQ 0", "longer than zero"),
        ("extend XX 5m", "UNKNOWN_MARKET"),
        ("holiday EQ 2027-03-04", "TOO_LATE"),
        ("holiday EQ 2027-03-06", "already closed"),
        ("holiday EQ 2027-03-09 2027-03-08", "INVALID"),
    ],
)
def test_a_change_of_hours_that_cannot_be_made_is_refused(line, cause):
    assert cause in refusal(Market(start="2027-03-04 12:00", rules="henex").operate(line))


@pytest.mark.parametrize(
    ("schedule", "reopens"),
    [("open", "06 00:00"), ({"open": "09:00", "close": "17:00"}, "08 09:00")],
)
@pytest.mark.parametrize("start", ["2027-03-04 10:00", "2027-03-05 10:00"])
def test_one_market_keeps_its_holiday_while_another_trades(schedule, reopens, start):
    """With no times it reopens with Monday's trade date, which the weekend belongs to."""
    settings = 'venue.clock = "wall"\nmarkets.ALT = {}\ninstruments.BBB.market = "ALT"'
    market = Market(settings, start=start, schedule=schedule, holidays=["2027-03-05"])
    market.wait("1d" if "03-04" in start else "0")
    market.restart()

    assert story(market.buy(1, "100.00")) == ["refused PHASE"]
    assert "is a holiday of EQ" in refusal(market.operate("open EQ"))
    assert story(market.buy(1, "2.50", symbol="BBB")) == ["accepted"]
    assert opens(market, "3d") == [reopens]


def test_calls_end_at_random_within_the_set_time():
    day = {"pre-open": "10:00", "open": "10:30", "closing-call": "16:50", "close": "17:00"}
    seen = [
        moves(Market(schedule=day, schedule_random_end="59s", seed=seed), "8h", clock="%H:%M:%S")
        for seed in range(5)
    ]

    for opening, call, close in seen:
        assert (opening[:5], call[:8], close[:5]) == ("10:30", "16:50:00", "17:00")
    assert len({each[0] for each in seen}) > 1 < len({each[2] for each in seen})


@pytest.mark.parametrize(
    ("zone", "start", "day", "utc"),
    [
        ("Europe/Athens", "2027-03-26 12:00", ("10:00", "17:00"), ["15:00", "07:00"]),
        # On this Friday 02:00 becomes 03:00, so 02:30 is reached with the jump.
        ("Asia/Jerusalem", "2027-03-26 01:00", ("02:30", "03:15"), ["00:00", "00:15"]),
        # On this Thursday 23:00 to midnight comes twice, and the first counts.
        ("Africa/Cairo", "2027-10-28 22:00", ("23:10", "23:40"), ["20:10", "20:40", "21:10"]),
    ],
)
def test_a_schedule_follows_the_clocks_when_they_change(zone, start, day, utc):
    schedule = {"open": day[0], "close": day[1]}
    market = Market(f'venue.timezone = "{zone}"', start=start, schedule=schedule)

    events = only(MarketMoved, market.wait("3d"))

    assert [f"{to_datetime(e.time):%H:%M}" for e in events][: len(utc)] == utc
