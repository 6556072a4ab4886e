import pytest

from exchange.base.units import parse_price, show_price
from exchange.model.events import Cleared
from tests.support.market import Market, accepted, only, refusal, story

# A trade on Thursday 4 March 2027 settles on the 9th.
BOND = 'type = "bond", coupon = "6%", frequency = 2, maturity = 2030-03-09'
BILL = 'type = "bill", maturity = 2027-06-08'


def cyprus(terms, start="2027-03-04 11:00", **rules):
    listed = f'instruments.X = {{ market = "EQ", reference_price = "100", {terms} }}'
    return Market(listed, start=start, rules="cyprus", daily_limit="none", **rules)


def quoted(market, percent):
    """The prices of a bid and of an offer at one yield."""
    fields = {"symbol": "X", "yield_": parse_price(percent)}
    return [show_price(accepted(enter(1, **fields)).price) for enter in (market.buy, market.sell)]


@pytest.mark.rule("T13")
@pytest.mark.rule("T32")
@pytest.mark.rule("T34")
def test_a_bond_on_its_coupon_date_is_rounded_in_each_order_s_favour():
    assert quoted(cyprus(BOND), "5") == ["102.754", "102.7541"]  # 102.75406


@pytest.mark.rule("T32")
def test_half_way_to_the_next_coupon_the_price_includes_accrued_interest():
    market = cyprus(BOND, start="2027-06-04 11:00")  # settles on day 92 of 184

    assert quoted(market, "5") == ["104.0305", "104.0306"]  # 104.03056


@pytest.mark.parametrize(("percent", "price"), [("6", "100.00"), ("0", "118.00")])
def test_a_price_that_falls_on_a_tick_is_not_rounded(percent, price):
    assert quoted(cyprus(BOND), percent) == [price, price]


@pytest.mark.rule("T33")
def test_a_bill_is_discounted_over_365_days_or_366_in_a_leap_year():
    leap = cyprus('type = "bill", maturity = 2028-06-08', start="2028-03-06 11:00")

    assert quoted(cyprus(BILL), "4") == ["99.01258", "99.01259"]
    assert quoted(leap, "4") == ["99.01525", "99.01526"]  # 100 / (1 + 364 / 36600)


def test_a_price_is_for_100_of_face_value_in_trades_credit_and_obligations():
    market = cyprus(f"{BOND}, face_value = 1000")

    events = market.trade(50, "102.7541", symbol="X")

    assert only(Cleared, events)[0].trade.value == 51_377_05
    assert "used 9247.87" in market.ask("credit M1")  # 18% of it
    owed = {
        k.asset: n
        for k, n in market.venue.house.state.positions.obligations.items()
        if k.member == "M1"
    }
    assert owed == {"X": 50, "EUR": -51_377_05}


@pytest.mark.parametrize(
    ("terms", "percent", "cause"),
    [
        (BOND, "100.01", "is not from -10% to 100%"),
        (BILL, "-200", "is not from -10% to 100%"),
        ('type = "bill", maturity = 2057-01-01', "-10", "gives no price"),
        ('type = "share"', "4", "only a bond or a bill"),
    ],
)
def test_an_absurd_yield_is_refused(terms, percent, cause):
    assert cause in refusal(cyprus(terms).buy(1, symbol="X", yield_=parse_price(percent)))


def test_trading_ends_once_a_trade_would_not_settle_before_maturity():
    market = cyprus('type = "bill", maturity = 2027-03-10')
    market.buy(5, "99.99", symbol="X", time_in_force="gtc")

    assert "expired 5" in story(market.wait("1d"))
    assert refusal(market.buy(5, "99.99", symbol="X")) == "HALTED: X is suspended"
    market.restart()
    assert refusal(market.buy(5, symbol="X", yield_=parse_price("4"))) == "HALTED: X is suspended"


def test_debt_that_has_stopped_trading_cannot_be_reinstated():
    market = cyprus('type = "bill", maturity = 2027-03-10')
    market.wait("1d")

    assert "2027-03-10" in refusal(market.operate("reinstate X"))
    assert refusal(market.buy(5, "99.99", symbol="X")) == "HALTED: X is suspended"


@pytest.mark.rule("T5")
@pytest.mark.parametrize(
    ("rules", "ticks"),
    [
        ({}, ["0.01", "0.0001", "0.00001"]),
        ({"tick": "0.05"}, ["0.05", "0.05", "0.05"]),
        ({"types": {"bond": {"min_quantity": 5}}}, ["0.01", "0.0001", "0.00001"]),
        ({"tick": "0.05", "types": {"bond": {"tick": "0.5"}}}, ["0.05", "0.50", "0.05"]),
    ],
)
def test_each_board_has_its_own_rules_and_the_user_s_win_over_the_preset_s(rules, ticks):
    boards = [cyprus(terms, **rules) for terms in ('type = "warrant"', BOND, BILL)]

    assert [show_price(each.venue.matcher.listings["X"].tick) for each in boards] == ticks
