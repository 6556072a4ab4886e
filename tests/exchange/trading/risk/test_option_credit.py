import pytest

from tests.support.deals import accept, bust, propose
from tests.support.market import Market, accepted, refusal
from tests.support.quoting import quote

APRIL = 'market = "EQ", profile = "base", delivery = "2027-04"'
FUTURE = f'instruments.APR = {{ {APRIL}, type = "future", reference_price = "100" }}\n'
PUT = 'type = "option", right = "put", strike = "80", reference_price = "2"'
OPTION = f"instruments.AAA = {{ {APRIL}, {PUT} }}\n"


def venue(settings=FUTURE, **rules):
    """A contract is 720 MWh, so 15% of the future's 100.00 is 10,800."""
    return Market(OPTION + settings, **{"rules": "henex", "schedule": "open"} | rules)


def used(market, member="M1"):
    return market.ask(f"credit {member}").partition("used ")[2].split()[0]


@pytest.fixture(params=["margin", "net-value"])
def market(request):
    return venue(f'{FUTURE}clearing.model = "{request.param}"', deal_uses_credit=False)


@pytest.mark.rule("D71")
@pytest.mark.parametrize(("price", "buyers"), [("2.00", "10800.00"), ("40.00", "28800.00")])
def test_an_option_uses_its_futures_price_or_a_buyers_premium(market, price, buyers):
    market.buy(2, price)
    market.sell(1, price)
    market.restart()
    assert (used(market), used(market, "M2")) == (f"{2 * float(buyers):.2f}", "10800.00")

    bust(market, 1)

    assert (used(market), used(market, "M2")) == (buyers, "0.00")


@pytest.mark.rule("D71")
def test_orders_amendments_and_quotes_are_checked(market):
    market.ask("limit M1 21600")
    assert refusal(market.sell(3, "2.00", member="M1")).startswith("CREDIT_LIMIT")
    assert refusal(quote(market, "15.01", "16.00", 1)).startswith("CREDIT_LIMIT")
    order = accepted(market.buy(1, "30.00"))
    assert refusal(market.amend(order, price="30.01")).startswith("CREDIT_LIMIT")
    market.cancel(order)

    assert not refusal(quote(market, "15.00", "16.00", 1))
    assert used(market) == "21600.00"


@pytest.mark.rule("D71")
def test_a_market_buy_is_checked_at_the_offers_that_it_would_take(market):
    market.ask("limit M1 50000")
    market.sell(1, "3.00")
    market.sell(1, "90.00")

    assert refusal(market.buy(2)).startswith("CREDIT_LIMIT")
    assert not refusal(market.buy(1))


@pytest.mark.rule("D60", "D71")
def test_each_side_of_a_negotiated_trade_uses_its_own_credit():
    market = venue(preagreed_min_quantity=1)
    market.ask("limit M1 28799")
    market.ask("limit M2 10800")
    assert not refusal(propose(market, 1, "40.00"))
    assert refusal(accept(market)).startswith("CREDIT_LIMIT")

    market.ask("limit M1 28800")

    assert not refusal(accept(market))
    assert (used(market), used(market, "M2")) == ("28800.00", "10800.00")


@pytest.mark.rule("D71")
def test_an_open_order_follows_the_futures_starting_price_into_the_next_day(market):
    market.trade(1, "40.00")
    market.buy(1, "2.00", time_in_force="gtc")
    market.trade(1, "110.00", symbol="APR", buyer="M3")
    market.ask("settlement-price APR 110.00")

    market.wait("1d")

    assert used(market) == "11880.00"


@pytest.mark.rule("D71")
def test_the_strike_stands_for_an_unlisted_future_and_the_coefficients_for_the_rate():
    market = venue("", credit_rate="none", general_risk="8%", specific_risk="10%")

    market.sell(1, "2.00", member="M1")

    assert used(market) == "10368.00"  # 18% of 720 x 80
