from datetime import date, timedelta

import pytest
from dateutil.easter import easter

from emporion.config.closed_days import with_settlement_days
from emporion.config.presets import with_preset
from exchange.base.settings import SettingError


def of_2027(days):
    return [day[5:] for day in days if day.startswith("2027")]


@pytest.mark.rule("C10")
def test_a_euro_venue_is_closed_for_settlement_on_targets_six_days():
    expected = set()
    for year in range(2002, 2061):
        fixed = (date(year, *day) for day in ((1, 1), (5, 1), (12, 25), (12, 26)))
        moving = (easter(year) + timedelta(days) for days in (-2, 1))
        expected |= {str(day) for day in (*fixed, *moving) if day.weekday() < 5}

    closed = with_settlement_days({})["settlement_holidays"]

    assert {day for day in closed if day >= "2002"} == expected


@pytest.mark.parametrize("venue", [{"currency": "USD"}, {"settlement_calendar": "None"}])
def test_other_venues_get_no_days(venue):
    assert with_settlement_days(venue) == venue


@pytest.mark.rule("T1")
def test_an_exchanges_calendar_takes_the_place_of_a_presets_days():
    market = with_preset({"rules": "cyprus", "calendar": "xetr", "holidays": ["06-01"]}, "m")

    assert of_2027(market["holidays"]) == ["01-01", "03-26", "03-29", "06-01", "12-24", "12-31"]
    assert not {"early_days", "country", "calendar"} & market.keys()


@pytest.mark.parametrize(
    ("name", "cause"), [("XETRA", "not a calendar .*XETR"), ("XSAU", "weekend"), ("DE", "not a")]
)
def test_a_calendar_that_cannot_be_used_is_refused_with_its_place(name, cause):
    with pytest.raises(SettingError, match=f"markets.EQ.calendar.*{cause}"):
        with_preset({"calendar": name}, "markets.EQ")
    with pytest.raises(SettingError, match=f"venue.settlement_calendar.*{cause}"):
        with_settlement_days({"settlement_calendar": name})
