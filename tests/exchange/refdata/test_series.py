"""Products list their own series. The venue starts on Thursday 4 March 2027."""

import pytest

from exchange.base.settings import SettingError
from exchange.model import events as ev
from exchange.refdata.setup import read_setup
from tests.support.deals import accept, propose
from tests.support.feed import FedMarket
from tests.support.market import accepted, henex, only, refusal, story

BASE = 'products.BASE = { market = "EQ", profile = "base", reference_price = "100.00" }\n'
OPTIONS = """
[products.OPT]
market = "EQ"
type = "option"
profile = "base"
months = 1
quarters = 0
years = 0
strikes = 3
"""
MARCH, APRIL, CALL = "GREBM0327", "GREBM0427", "GREBM0427C100"
HOURS = {"open": "09:30", "close": "14:30"}


def power(settings="", **rules):
    return henex(BASE + settings, **{"schedule": HOURS, "start": "2027-03-04 11:00"} | rules)


def series(market, product=""):
    lines = [line.split() for line in market.ask(f"series {product}").splitlines()]
    return {s: dict(word.split("=") for word in words) for s, *words in lines if s != "none"}


@pytest.mark.rule("D17")
@pytest.mark.rule("D19")
def test_a_product_lists_seven_months_four_quarters_and_a_year():
    listed = series(power())

    assert list(listed) == [
        *(f"GREBM{month:02}27" for month in range(3, 10)),
        *("GREBQ227", "GREBQ327", "GREBQ427", "GREBQ128", "GREBY28"),
    ]
    assert listed[MARCH]["last_trading_day"] == "2027-03-30"
    assert listed[MARCH]["expiry"] == "2027-04-01"
    assert listed["GREBQ227"]["expiry"] == "2027-03-29"


@pytest.mark.rule("D20")
@pytest.mark.rule("D21")
@pytest.mark.parametrize(
    ("profile", "sizes"),
    [("base", [743, 745, 8760]), ("peak", [276, 252, 3132]), ("off-peak", [467, 493, 5628])],
)
def test_sizes_follow_the_clocks(profile, sizes):
    market = henex(BASE.replace('"base"', f'"{profile}", months = 12'), start="2026-12-01 11:00")

    listed, stem = series(market), f"GRE{profile[0].upper()}"

    assert [int(listed[stem + end]["mwh"]) for end in ("M0327", "M1027", "Y27")] == sizes


@pytest.mark.rule("D18")
def test_options_are_listed_around_their_future_and_follow_it():
    market = power(OPTIONS)
    listed = series(market, "OPT")
    assert set(listed) == {f"{APRIL}{right}{strike}" for right in "CP" for strike in (95, 100, 105)}
    assert listed[CALL]["expiry"] == "2027-03-26"

    market.ask(f"set instrument {APRIL} reference_price=104.00")
    market.wait("1d")

    assert series(market, "OPT").keys() - listed.keys() == {f"{APRIL}C110", f"{APRIL}P110"}


@pytest.mark.rule("D19")
def test_a_new_series_is_announced_before_it_trades_and_an_expired_one_goes():
    market = power(start="2027-03-29 11:00")
    stop = {"stop_price": "101.00", "stop_symbol": "GREBQ227", "time_in_force": "gtc"}
    waiting = accepted(market.buy(1, "100.00", symbol=APRIL, **stop))

    events = market.wait("20h")

    assert [e.text for e in only(ev.Announced, events)] == [
        "new series: GREBQ228",
        "expired: GREBQ227",
    ]
    assert waiting.id not in market.venue.matcher.orders
    assert refusal(market.buy(1, "100.00", symbol="GREBQ228")) == "PHASE: market EQ is closed"
    market.wait("4h")
    assert story(market.buy(1, "100.00", symbol="GREBQ228")) == ["accepted"]


@pytest.mark.rule("D19")
def test_a_holiday_moves_an_expiry():
    market = power()

    market.ask("holiday EQ 2027-03-29")

    assert series(market)["GREBQ227"]["expiry"] == "2027-03-26"


@pytest.mark.rule("D23")
def test_terms_that_carry_value_are_fixed_while_a_position_is_open():
    market = power()
    market.trade(1, "100.00", symbol=APRIL)

    assert refusal(market.reload('products.BASE.profile = "peak"')) == (
        f"NOT_PERMITTED: instruments.{APRIL}.profile: this would change the value of open positions"
    )
    assert refusal(market.operate(f"set instrument {APRIL} delivery=2029-01"))
    assert not refusal(market.reload('products.BASE.tick = "0.05"'))
    assert not refusal(market.operate(f"set instrument {MARCH} peak_start=7"))


@pytest.mark.rule("D87")
def test_a_suspended_product_takes_only_cancellations_even_in_new_series():
    market = power(start="2027-03-29 11:00")
    order = accepted(market.buy(1, "99.00", symbol=APRIL))

    market.ask("suspend-product BASE")
    assert story(market.cancel(order)) == ["cancelled 1"]
    market.restart()
    market.wait("1d")

    assert refusal(market.buy(1, "99.00", symbol="GREBQ228")) == "HALTED: GREBQ228 is suspended"
    assert set(market.venue.house.state.prices.suspended) == series(market).keys()
    market.ask("reinstate-product BASE")
    assert {facts["state"] for facts in series(market).values()} == {"volatility-auction"}
    assert market.venue.house.state.prices.suspended == []


@pytest.mark.rule("D87")
def test_a_products_suspension_reaches_a_month_that_has_stopped_trading():
    market = power(start="2027-03-30 11:00")
    market.trade(1, "101.00", symbol=MARCH)
    market.wait("1d")

    market.ask("suspend-product BASE")

    told = [event.text for event in only(ev.Noticed, market.wait("2d"))]
    assert f"{MARCH} settles in cash at 101.00" in told


@pytest.mark.rule("D88")
def test_a_removed_series_stays_removed_and_a_held_one_cannot_be():
    market = power(OPTIONS)
    market.trade(1, "100.00", symbol=MARCH)

    assert "open positions" in refusal(market.operate(f"delist {MARCH}"))
    market.ask(f"delist {APRIL}")
    market.restart()
    market.wait("1d")

    assert not {APRIL, CALL} & series(market).keys()
    market.ask("resume-listing BASE")
    assert APRIL in series(market)


@pytest.mark.rule("D88")
def test_listing_stops_and_resumes():
    market = power(start="2027-03-29 11:00")

    market.ask("stop-listing BASE")
    market.wait("1d")

    assert [s for s in series(market) if "Q" in s] == ["GREBQ327", "GREBQ427", "GREBQ128"]
    market.ask("resume-listing BASE")
    assert "GREBQ228" in series(market)


@pytest.mark.rule("D89")
def test_delisting_a_product_ends_its_orders_positions_and_options_that_day():
    market = power(OPTIONS)
    market.trade(2, "100.00", symbol=APRIL)
    market.trade(1, "2.00", symbol=CALL)
    market.buy(3, "99.00", symbol=MARCH, time_in_force="gtc")

    assert "expired 3" in story(market.operate("delist-product BASE"))

    assert not any(market.venue.house.net_positions("M1").values())
    assert refusal(market.buy(1, "2.00", symbol=CALL)) == f"PHASE: {CALL} has stopped trading"
    market.restart()
    market.wait("5d")
    assert series(market) == {}


@pytest.mark.rule("D22")
def test_zero_and_negative_prices_are_refused_unless_allowed():
    market = henex(daily_limit="none")

    assert refusal(market.buy(1, "0")) == "PRICE_BAND: 0.00 is not above zero"
    assert refusal(market.buy(1, stop_price="-1.00")).startswith("PRICE_BAND")
    assert refusal(propose(market, 1, "-1.00")).startswith("PRICE_BAND")
    assert refusal(market.buy(1, "1.005")).startswith("TICK")


def near_zero(**rules):
    future = 'type = "future", profile = "base", delivery = "2027-04", reference_price = "0"'
    return henex(f"instruments.AAA = {{ {future} }}", allow_nonpositive_prices=True, **rules)


@pytest.mark.rule("D22")
def test_orders_stops_deals_and_auctions_work_through_zero():
    market = near_zero()
    assert "limits -10.00-10.00, static band -1.00-1.00" in market.ask("status AAA")
    market.buy(1, "-0.50")
    market.sell(1, stop_price="0", member="M3")

    trades = only(ev.Traded, market.trade(1, "0"))
    assert [trade.price for trade in trades] == [0, -50_000_000]

    propose(market, 1, "-3.00")
    assert only(ev.Negotiated, accept(market))[0].trade.value == -3 * 720 * 100
    assert "volatility auction" in story(market.trade(2, "-4.00"))
    assert "trade 2 @ -4.00" in story(market.wait("5m"))
    assert refusal(market.sell(1, "-10.01", time_in_force="ioc")).startswith("PRICE_BAND")


@pytest.mark.rule("D22")
def test_a_premium_is_above_zero_whatever_the_market_allows():
    market = power(OPTIONS, allow_nonpositive_prices=True)

    assert refusal(market.buy(1, "0", symbol=CALL)) == "PRICE_BAND: 0.00 is not above zero"


@pytest.mark.rule("D22")
def test_market_data_shows_zero_and_negative_prices():
    market = FedMarket('instruments.AAA.reference_price = "0"', allow_nonpositive_prices=True)
    market.buy(1, "-0.50")
    market.sell(1, "0")

    [snapshot] = market.send("V", "262=r 263=0 267=2 269=0 269=1 146=1 55=AAA")

    assert [float(value) for tag, value in snapshot.pairs if tag == "270"] == [-0.5, 0]


@pytest.mark.parametrize("fix", ["4.2", "4.4", "5.0sp2"])
def test_the_security_list_gives_a_series_terms(fix):
    market = FedMarket(BASE + OPTIONS, fix=fix)
    kind, how = ("c", "321=3") if fix == "4.2" else ("x", "559=0")

    [future], [call] = (market.send(kind, f"320=r {how} 55={s}") for s in (MARCH, CALL))

    assert [future[tag] for tag in ("167", "200", "231")] == ["FUT", "202703", "743"]
    assert [call[tag] for tag in ("167", "201", "311")] == ["OPT", "1", APRIL]
    assert float(call["202"]) == 100
    assert "expiry=2027-03-26" in call["58"]
    if fix != "4.2":
        assert (call["461"], call["541"]) == ("OCEFPS", "20270326")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"symbol_format": "X{period}"}, "it needs {duration} and {period}"),
        ({"symbol_format": "X" * 60 + "{duration}{period}"}, "symbol_format"),
        ({"strikes": 3}, "only an option has strikes"),
        ({"delivery": "2027"}, "each series has its own"),
        ({"profile": "peek"}, "did you mean peak"),
    ],
)
def test_a_faulty_product_is_refused_with_the_cause(settings, cause):
    product = {"market": "P", "profile": "base", "reference_price": "1"} | settings

    with pytest.raises(SettingError) as error:
        read_setup({"markets": {"P": {}}, "products": {"X": product}})

    assert cause in str(error.value)
