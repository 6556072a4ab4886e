import pytest
from hypothesis import given, settings, strategies

from exchange.base.units import SECOND, divide_half_up, parse_duration, parse_price, show_price


@pytest.mark.parametrize(
    ("text", "shown"),
    [("10", "10.00"), ("+010.500", "10.50"), (".5", "0.50"), ("-0.00000001", "-0.00000001")],
)
def test_a_price_is_read_exactly(text, shown):
    assert show_price(parse_price(text)) == shown


@settings(derandomize=True, database=None)
@given(strategies.integers(1 - 10**20, 10**20 - 1))
def test_any_price_reads_back_as_itself(price):
    assert parse_price(show_price(price)) == price


@pytest.mark.parametrize("text", ["", ".", "1e3", "nan", "1,5", " 1", "٣", "0.000000001", "1" * 13])
def test_anything_else_is_not_a_price(text):
    with pytest.raises(ValueError, match=r"not a number|more than"):
        parse_price(text)


@pytest.mark.parametrize(
    ("text", "seconds"), [("0", 0), ("1h 30m", 5400), ("1.5M", 90), ("2000ms", 2), ("1d", 86400)]
)
def test_durations(text, seconds):
    assert parse_duration(text) == seconds * SECOND


@pytest.mark.parametrize("text", ["", "5", "-5m", "5w", "1.2.3s"])
def test_anything_else_is_not_a_duration(text):
    with pytest.raises(ValueError, match="is not a"):
        parse_duration(text)


def test_a_tie_rounds_away_from_zero():
    assert [divide_half_up(n, 10) for n in (14, 15, 25, -14, -15)] == [1, 2, 3, -1, -2]
