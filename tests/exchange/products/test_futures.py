import pytest

from exchange.model.events import Cleared
from exchange.products.delivery import read_period
from tests.support.market import Market, only, refusal


def future(delivery, profile="base", more=""):
    terms = f'type = "future", profile = "{profile}", delivery = "{delivery}"{more}'
    return f'instruments.F = {{ market = "EQ", reference_price = "95.00", {terms} }}'


def megawatt_hours(*terms):
    return Market(future(*terms)).venue.matcher.listings["F"].size / 100


@pytest.mark.rule("D20")
@pytest.mark.rule("D21")
@pytest.mark.parametrize(
    ("delivery", "sizes"),
    [("2027-03", [743, 276, 467]), ("2027-10", [745, 252, 493]), ("2027", [8760, 3132, 5628])],
)
def test_a_contract_counts_the_real_hours_of_its_profile(delivery, sizes):
    assert [megawatt_hours(delivery, each) for each in ("base", "peak", "off-peak")] == sizes


def test_quarters_and_other_zones_and_peak_hours():
    assert [megawatt_hours(f"2027-Q{n}") for n in (2, 3, 4)] == [2184, 2208, 2209]
    assert megawatt_hours("2027-03", "base", ', delivery_timezone = "UTC"') == 31 * 24
    assert megawatt_hours("2027-03", "peak", ", peak_start = 7, peak_end = 23") == 23 * 16


def test_a_trade_is_worth_its_price_for_every_megawatt_hour():
    events = Market(future("2027-03")).trade(10, "95.00", symbol="F")

    assert only(Cleared, events)[0].trade.value == 10 * 743 * 95_00


@pytest.mark.parametrize(
    ("name", "last"),
    [("2028-02", "2028-02-29"), ("2027-Q4", "2027-12-31"), ("2027", "2027-12-31")],
)
def test_a_period_knows_its_name_and_last_day(name, last):
    assert (str(read_period(name)), str(read_period(name).last)) == (name, last)


@pytest.mark.parametrize("delivery", ["2027-13", "2027-Q5", "March", "0000"])
def test_an_unknown_period_is_refused(delivery):
    assert "instruments.F.delivery: " in refusal(Market().reload(future(delivery)))
