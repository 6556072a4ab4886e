import pytest

from exchange.base.units import parse_price
from tests.support.clearing import as_member, clearing, held, notices, real_market
from tests.support.market import accepted, refusal

VENUE = """
instruments.AAA.reference_price = "10.00"
members.M1.credit_limit = "clearing"
members.M3.clearer = "M3"
"""
GENERAL = """
instruments.AAA.reference_price = "10.00"
members.M1.credit_limit = "clearing"
members.M3.credit_limit = "clearing"
"""


def venue(settings="", *, real=False, base=VENUE):
    """M1 has a share of 100,000 and takes its limit from clearing."""
    market = real_market(base, schedule="manual")
    assert not refusal(market.reload(f"clearing.assume_delivery = {str(not real).lower()}"))
    assert not refusal(market.reload(settings))
    market.ask("open EQ")
    return market


def close_at(market, **prices):
    """In a closing auction between two other members."""
    market.ask("closing-call EQ")
    for symbol, price in prices.items():
        market.trade(1, price, buyer="M3", seller="M2", symbol=symbol)
    market.ask("close EQ")


def next_day(market):
    return market.operate("open EQ")


def limit(market, line="M1"):
    return market.ask(f"credit {line}").split(",")[0].removeprefix("limit ")


@pytest.fixture
def example():
    """The rulebook's account, on the morning of T."""
    market = venue('clearing.exchange_rates = { USD = "1.10" }')
    market.trade(5_000, "2.60", symbol="BBB")
    market.ask("close EQ")
    next_day(market)
    market.trade(3_000, "9.80", buyer="M2", seller="M1")
    market.ask("close EQ")
    next_day(market)
    market.trade(10_000, "10.20")
    market.trade(4_000, "10.10", buyer="M2", seller="M1")
    market.trade(20_000, "2.40", buyer="M2", seller="M1", symbol="BBB")
    close_at(market, AAA="10.00", BBB="2.50")
    for pledge in ("50000", "2000 AAA", "11000 USD"):
        market.ask(f"deposit M1 {pledge}")
    next_day(market)
    return market


@pytest.mark.rule("C22", "C23", "C28", "C30", "C35", "C36")
def test_three_day_risk_collateral_and_limit_are_the_rulebooks(example):
    days = [
        (day.general, day.specific, day.mark_to_market)
        for day in clearing(example).risk.margins["M1"].days
    ]

    assert days == [
        (1_000_00, 3_750_00, 500_00),
        (2_400_00, 3_000_00, 600_00),
        (800_00, 21_000_00, 3_600_00),
    ]
    assert example.ask("collateral M1").splitlines() == [
        "M1: 2000 AAA worth 20000.00, less 30.00%: 14000.00",
        "M1: 50000.00 EUR worth 50000.00, less 0.00%: 50000.00",
        "M1: 11000.00 USD worth 10000.00, less 10.00%: 9000.00",
    ]
    told = "M1: cover 173000.00, margin 36650.00, limit 136350.00, call 0.00"
    assert example.ask("margin M1") == told
    assert limit(example) == "136350.00"


@pytest.mark.rule("C24", "C25", "C31", "C32")
def test_a_pair_uses_the_limit_that_its_member_gave_it(example):
    def give(amount):
        return refusal(as_member(example, "M1", f"give-limit M1 M1 {amount}"))

    def uses(total, trades, orders):
        used = f"used {total}.00 (trades {trades}.00, orders {orders}.00)"
        return example.ask("credit M1").endswith(used)

    assert "above the limit 136350.00" in give("136350.01")
    assert not give(18_000)
    example.sell(3_000, "9.90")
    order = accepted(example.buy(5_000, "10.00"))
    assert uses(8946, 5346, 3600)
    example.buy(10_000, "2.50", member="M2", symbol="BBB")
    assert "18446.00" in refusal(example.sell(10_000, member="M1", symbol="BBB"))
    assert uses(8946, 5346, 3600)
    assert not give(20_000)
    example.restart()
    assert not refusal(example.sell(10_000, member="M1", symbol="BBB"))
    assert uses(14446, 10846, 3600)
    assert "a cut must stay above" in give(14_446)
    example.cancel(order)
    assert uses(10846, 10846, 0)
    assert limit(example) == "20000.00"


@pytest.mark.rule("C23")
def test_a_gain_cannot_take_margin_below_zero():
    market = venue()
    market.trade(1_000, "5.00")
    close_at(market, AAA="10.00")
    next_day(market)

    assert "margin 0.00, limit 100000.00" in market.ask("margin M1")


@pytest.mark.rule("C26")
@pytest.mark.parametrize(
    ("action", "close", "price", "margin"),
    [("dividend AAA 0.30", "9.70", "10.00", "1800.00"), ("split AAA 2:1", "5.10", "10.20", "1636")],
)
def test_a_close_is_put_back_into_the_terms_of_the_trade(action, close, price, margin):
    market = venue()
    market.ask(f"{action} 2027-03-09")
    market.trade(1_000, "10.00")
    traded = market.venue.timeline.today
    market.ask("close EQ")
    next_day(market)
    close_at(market, AAA=close)
    next_day(market)

    instrument = market.venue.setup.instruments["AAA"]
    assert clearing(market).close_as_traded(instrument, traded) == parse_price(price)
    assert f"margin {margin}" in market.ask("margin M1")


def called(**how):
    """M1 has sold 50,000 at 10.00, which closes at 10.40: 93,600 of risk and 20,000 of loss."""
    market = venue(**how)
    market.trade(50_000, "10.00", buyer="M2", seller="M1")
    close_at(market, AAA="10.40")
    return market


@pytest.mark.rule("C29", "C30", "C33")
def test_an_unmet_call_blocks_until_a_deposit_meets_it():
    market = called()
    assert "needs 13600.00" in notices(market.operate("day-end"))[0]
    next_day(market)
    assert refusal(market.buy(1, "10.00")).startswith("BLOCKED")

    market.ask("pay-in M1 14600")
    as_member(market, "M1", "deposit M1 13599.99")
    assert refusal(market.buy(1, "10.00")).startswith("BLOCKED")
    as_member(market, "M1", "deposit M1 1000.01")

    assert limit(market) == "1000.00"
    assert not refusal(market.buy(1, "10.00"))


@pytest.mark.rule("C29", "C33")
def test_a_market_that_opens_early_has_the_mornings_limits():
    market = called()
    market.wait("20h")  # 06:00, hours before `limits_at`
    market.ask("open EQ")

    assert refusal(market.buy(1, "10.00")) == "CREDIT_LIMIT: M1 has no credit limit"


@pytest.mark.rule("C29")
def test_a_call_ends_when_its_positions_settle():
    market = called()
    market.wait("5d5h")
    assert set(market.venue.house.blocked) == {"M1"}

    market.wait("1h")  # the last cycle of T+3

    assert set(market.venue.house.blocked) == set()
    assert market.ask("margin M1") == "M1: cover 100000.00, margin 0.00, limit 100000.00, call 0.00"


@pytest.mark.rule("C27")
@pytest.mark.parametrize(("paid", "blocked"), [("13600", set()), ("13599", {"M1"})])
def test_an_intraday_call_is_at_the_last_price_and_due_in_an_hour(paid, blocked):
    market = venue()
    market.trade(50_000, "10.00", buyer="M2", seller="M1")
    market.trade(1, "10.40", buyer="M3")

    assert "margin call: account M1 needs 13600.00 by 11:00" in notices(market.operate("risk"))
    assert limit(market) == "0.00"
    market.wait("59m")
    market.ask(f"deposit M1 {paid}")
    assert set(market.venue.house.blocked) == set()
    market.wait("1m")
    assert set(market.venue.house.blocked) == blocked


@pytest.mark.rule("C21")
def test_the_house_changes_coefficients_for_a_security_or_a_member():
    market = venue()
    market.trade(1_000, "10.00")
    market.ask("close EQ")
    next_day(market)

    for line, left in [
        ("watch AAA", "96200.00"),  # 8% and 30% of 10,000
        ("extra-risk M1 5%", "95700.00"),
        ("unwatch AAA", "97700.00"),
    ]:
        assert refusal(as_member(market, "M1", line)).startswith("NOT_PERMITTED")
        market.ask(line)
        assert limit(market) == left
    assert "margin 1800.00" in market.ask("margin M2")
    market.ask("suspend AAA")
    market.ask("close EQ")
    next_day(market)
    assert "margin 10500.00" in market.ask("margin M1")  # 8%, 92% and 5%


@pytest.mark.rule("C30", "C31", "C33")
def test_a_general_member_shares_its_limit_out():
    market = venue(base=GENERAL)
    assert market.ask("give-limit M1 M3 25%") == "M1 75000.00, M3 25000.00"
    market.ask("deposit M1 100000")
    assert (limit(market), limit(market, "M3")) == ("150000.00", "50000.00")
    market.buy(10_000, "10.00")

    for member, line, cause in [
        ("M1", "M1 M3 91%", "M1 uses 18000.00"),  # what is left for M1 is a cut too
        ("M1", "M1 M1 150000.01", "above the limit 200000.00"),
        ("M1", "M1 M3 101%", "above 100%"),
        ("M1", "M1 M2 1", "does not trade through M1"),
        ("M1", "M9 M1 1", "no sub-account M9"),
        ("M2", "M1 M3 1", "is not M2's"),
        ("M2", "M2 M2 1", "has a fixed limit"),
    ]:
        assert cause in refusal(as_member(market, member, f"give-limit {line}"))
    market.ask("give-limit M1 M3 0")
    assert "no credit limit" in refusal(market.buy(1, "10.00", member="M3"))
    assert market.ask("give-limit M1 M3 rest") == "M1 100000.00, M3 100000.00"


@pytest.mark.rule("C30", "C31")
def test_a_fixed_limit_is_handed_to_clearing_if_that_is_no_cut_below_its_use():
    market = venue()
    market.sell(60_000, "10.00")

    assert "M2 uses 108000.00" in refusal(market.operate("limit M2 clearing"))
    market.ask("deposit M2 10000")
    assert market.ask("limit M2 clearing") == "the limit of M2 is 110000.00, from clearing"
    assert limit(market, "M2") == "110000.00"


@pytest.mark.rule("C34")
def test_an_account_above_the_concentration_limit_is_told_and_not_blocked():
    market = venue('clearing.concentration_limit = "40%"')
    market.trade(300, "10.00")
    market.trade(100, "10.00", buyer="M3")
    market.wait("1d")
    assert market.ask("concentration").splitlines() == ["M1: 37.50%", "M2: 50.00%", "M3: 12.50%"]

    told = [text for text in notices(market.wait("27d")) if "open positions" in text]

    assert told == [
        "account M2 held 50.00% of open positions in 2027-03, above 40.00%: its share must be split"
    ]
    assert set(market.venue.house.blocked) == set()


@pytest.mark.rule("C35")
def test_only_what_is_eligible_and_within_its_cap_counts():
    market = venue('clearing.eligible = ["AAA"]\nclearing.collateral_caps = { AAA = 1000 }')
    assert "not eligible" in refusal(market.operate("deposit M1 1 BBB"))
    assert "cover 107000.00" in market.ask("deposit M1 2000 AAA")
    assert "cover 110000.00" in market.ask("deposit M1 3000 guarantee")

    market.reload('clearing.collateral_caps = { securities = "50%" }')
    assert limit(market) == "108000.00"
    market.reload("clearing.eligible = []")
    assert limit(market) == "103000.00"


@pytest.mark.rule("C35", "C36")
def test_a_member_pledges_only_what_it_has():
    market = venue(real=True)
    market.ask("pay-in M1 100")

    assert "holds only 100.00 EUR" in refusal(as_member(market, "M1", "deposit M1 101"))
    assert "only the clearing house" in refusal(as_member(market, "M1", "deposit M1 1 guarantee"))
    as_member(market, "M1", "deposit M1 60")
    assert (held(market, "cash:M1"), limit(market)) == ({"EUR": "40.00"}, "100060.00")


@pytest.mark.rule("C37")
def test_own_collateral_can_back_a_clients_account_but_not_the_reverse():
    market = venue('accounts.S1 = { member = "M1" }')
    market.ask("deposit M1 1000")

    as_member(market, "M1", "move-collateral M1 S1 400")

    assert (limit(market), limit(market, "M1@S1")) == ("100600.00", "100400.00")
    assert "its client's" in refusal(market.operate("move-collateral S1 M1 1"))
    assert "not another account" in refusal(market.operate("move-collateral M1 M2 1"))


@pytest.mark.rule("C38")
def test_collateral_is_released_only_if_it_covers_nothing():
    market = venue(base=GENERAL)
    market.ask("deposit M1 80000")
    assert "keeps 50000.00" in refusal(market.operate("withdraw M1 30000.01"))
    order = accepted(market.buy(45_000, "10.00"))
    assert "M1 would have 80000.00" in refusal(market.operate("withdraw M1 20000"))
    market.cancel(order)
    market.ask("give-limit M1 M3 170000")
    assert "below the 170000.00" in refusal(market.operate("withdraw M1 10000.01"))

    market.ask("withdraw M1 10000")

    assert held(market, "cash:M1") == {"EUR": "10000.00"}


@pytest.mark.rule("C26", "C39")
def test_a_split_reaches_pledges_and_holdings_after_the_trades_with_the_right():
    market = venue(real=True)
    for line in ("deposit M1 1000 AAA", "pay-in M2 300 AAA", "pay-in M1 1000"):
        market.ask(line)
    market.ask("split AAA 2:1 2027-03-09")
    market.trade(100, "10.00")

    for _ in range(5):  # the pledge is worth the same before, between and after the two dates
        market.ask("close EQ")
        next_day(market)
        market.restart()
        assert "cover 107000.00" in market.ask("margin M1")

    places = ("collateral:M1", "securities:M1", "securities:M2")
    assert [held(market, place)["AAA"] for place in places] == [2000, 200, 400]


@pytest.mark.rule("C39", "C40")
def test_the_house_pays_for_the_collateral_that_it_uses_and_gives_it_back_when_asked():
    market = venue()
    market.ask("dividend AAA 0.30 2027-03-09")
    for pledge in ("36000", "1000 AAA"):
        market.ask(f"deposit M1 {pledge}")
    assert refusal(as_member(market, "M1", "use-collateral M1 1")).startswith("NOT_PERMITTED")

    told = notices(market.operate("use-collateral M1 36000"))
    market.ask("use-collateral M1 400 AAA")
    assert told == ["the house uses 36000.00 EUR pledged for M1"]
    assert limit(market) == "143000.00"
    market.wait("6d")

    assert held(market, "cash:M1") == {"EUR": "312.00"}  # 2.00 a day, and 0.30 on 1,000 shares
    market.ask("withdraw M1 36000")
    market.ask("return-collateral M1 400 AAA")
    assert (held(market, "in-use:M1"), held(market, "collateral:M1")) == ({}, {"AAA": 1000})


@pytest.mark.rule("C40")
def test_a_defaulters_collateral_comes_back_for_the_waterfall():
    market = called()
    market.ask("deposit M1 1000")
    market.ask("use-collateral M1 1000")

    next_day(market)

    assert held(market, "collateral:M1") == {"EUR": "1000.00"}


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ('eligible = ["AAB"]', "eligible: there is no symbol or exchange rate AAB"),
        ('cover_brokers = ["M9"]', "cover_brokers: there is no member M9"),
        ('collateral_caps = { security = "5%" }', "did you mean securities?"),
        ("collateral_caps = { ZZZ = 5 }", "collateral_caps: there is no kind or symbol ZZZ"),
        ("collateral_caps = { cash = 5 }", "needs a percent sign"),
        ('exchange_rates = { EUR = "1" }', "EUR is not a foreign currency"),
        ('exchange_rates = { usd = "1" }', "usd is not a foreign currency"),
        ('haircut_shares = "101%"', "haircut_shares: 101% is above 100%"),
        ('risk_at = "17:00"', "finalise_at: 18:00 is after risk_at, 17:00"),
        ('stage_a_at = "11:00"', "11:00 is after the first of cycles_at, 10:00"),
        ('cycles_at = ["12:00"]', "cut_off_at: 15:00 is after the last of cycles_at, 12:00"),
        ('limits_at = "13:00"', "13:00 is after self_cure_deadline, 12:00"),
    ],
)
def test_a_bad_setting_is_refused_with_its_place_and_cause(market, setting, cause):
    assert cause in refusal(market.reload(f"clearing.{setting}"))
