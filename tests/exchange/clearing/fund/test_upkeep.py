import sqlite3
from datetime import date

import pytest

from emporion.store.tables.fund import FUND_SCHEMA, FUND_TABLES
from exchange.clearing import ledger
from exchange.clearing.capture_state import Flow
from exchange.clearing.default import procedure
from exchange.clearing.default.state import Default
from exchange.clearing.fund import sizing, upkeep
from exchange.clearing.fund.state import Sample
from tests.support.clearing import as_member, clearing, held, notices, real_market
from tests.support.market import Market, refusal

K = 1_000_00
PQR = "members.P = {}\nmembers.Q = {}\nmembers.R = {}\n"


def example(settings=""):
    """The five days of the rulebook's example, in thousands."""
    market = Market(PQR + settings)
    margins = {"P": [280, 300, 320, 290, 310], "Q": [100, 140, 120], "R": [30]}
    days = clearing(market).fund.samples
    for n, need in enumerate([800, 700, 800, 800, 900]):
        active = {name: each[n] * K for name, each in margins.items() if n < len(each)}
        days.append(Sample(date(2027, 2, 22 + n), active, need * K, 0))
    return market


def required(market, *names):
    return [clearing(market).fund.required[name] // K for name in names]


def share(market, name):
    return held(market, f"share:{name}").get("EUR")


def lose(market, member, amount):
    house = clearing(market)
    house.ledger.move(ledger.ADVANCE, ledger.OUTSIDE, "EUR", amount, "buy-in")
    house.defaults.members[member] = Default(
        house.timeline.today, blocked=True, insolvent=True, losses={member: amount}
    )
    procedure.absorb(house, member)


@pytest.mark.rule("C49", "C50", "C52")
def test_the_rulebooks_example():
    market = example()

    market.ask("fund-size")

    size = clearing(market).fund.size
    assert (size.market, size.liquidity, size.total) == (600 * K, 840 * K, 840 * K)
    assert required(market, "P", "Q", "R") == [560, 224, 100]  # R is in its first year

    for name in ("R", "M1", "M2"):
        clearing(market).opened[f"collateral:{name}"] = date(2026, 3, 4)
    market.ask("fund-size")
    assert required(market, "R", "M1", "M2") == [56, 100, 50]  # M1 is a general member


@pytest.mark.rule("C49")
def test_a_ported_fund_share_is_never_sized_below_the_ported_amount():
    house = clearing(Market(PQR))
    upkeep.note_ported(house, "P", 70 * K)
    upkeep.note_ported(house, "Q", 20 * K)

    assert [sizing.least_fund_share(house, name) for name in "PQR"] == [70 * K, 50 * K, 100 * K]


@pytest.mark.rule("C50")
def test_liquidity_is_the_heavier_side_over_a_rolling_four_days():
    house = clearing(Market())
    house.day.flows = {"M1": {"AAA": Flow(9, 2), "BBB": Flow(0, 5)}, "M2": {"AAA": Flow(0, 3)}}
    for day in range(6):
        sizing.take_sample(house)
        if day == 1:
            del house.day.flows["M1"]

    assert [each.liquidity for each in house.fund.samples] == [7, 14, 14, 14, 12, 12]


@pytest.mark.rule("C51")
@pytest.mark.parametrize(("line", "size"), [(100_000, 740), (500_000, 600)])
def test_a_credit_line_lowers_the_size_but_not_below_the_market_measure(line, size):
    market = example(f"fund.fund_credit_line = {line}")

    assert f"size {size}000.00" in market.ask("fund-size")


@pytest.mark.rule("C51")
def test_the_stress_test_raises_the_size():
    market = Market("fund.fund_credit_line = 9_000_000\nmembers.M1.collateral = 50_000")
    market.trade(10_000, "100.00")
    market.ask("deposit M2 20000")
    market.wait("1d")

    assert "size 280000.00" in market.ask("fund-size")  # 30% of a million, less M2's collateral


@pytest.mark.rule("C50", "C53")
def test_a_new_month_resizes_the_shares_and_payments_follow_on_the_third_day():
    market = Market("members.M2.share = 130_000\nmembers.M1.share = 0", start="2027-03-31 10:00")

    assert "fund: its size is 0.00; the share of M1 is 100000.00" in notices(market.wait("1d"))
    assert notices(market.wait("1d")) == [
        "fund: top-up of 100000.00 for M1 is due on 2027-04-06",
        "fund: refund of 30000.00 for M2 is due on 2027-04-06",
    ]
    market.restart()
    market.wait("3d")
    assert share(market, "M1") is None

    market.wait("1d")
    assert (share(market, "M1"), share(market, "M2")) == ("100000.00", "100000.00")
    assert held(market, "cash:M2") == {"EUR": "30000.00"}


@pytest.mark.rule("C53", "C54")
def test_a_late_payer_is_blocked_until_it_pays():
    market = real_market("members.M2.cash = 5_000")
    market.ask("fund-call 10000 1")
    market.wait("1d")
    assert refusal(market.buy(1, "100.00")) is None

    market.wait("3d")
    assert refusal(market.buy(1, "100.00")).startswith("BLOCKED")
    assert refusal(market.sell(1, "101.00")) is None

    market.ask("pay-in M1 5000")
    assert refusal(as_member(market, "M2", "fund-pay M1")).startswith("NOT_PERMITTED")
    as_member(market, "M1", "fund-pay M1")
    assert refusal(market.buy(1, "100.00")) is None
    assert share(market, "M1") == "105000.00"


@pytest.mark.rule("C54", "C72")
def test_after_a_default_the_shares_are_refilled_and_the_uncovered_loss_is_called():
    market = Market("members.M4 = {}")
    lose(market, "M2", 350 * K)
    assert share(market, "M1") is None

    market.wait("5d")

    assert (share(market, "M1"), share(market, "M4")) == ("100000.00", "100000.00")
    assert held(market, ledger.ADVANCE) == {}
    assert clearing(market).defaults.members["M2"].owed_to_shares == {"M1": 125 * K, "M4": 125 * K}


@pytest.mark.rule("C54")
@pytest.mark.parametrize(("wait", "days"), [("40d", 20), ("55d", 21)])
def test_an_extraordinary_recalculation_uses_at_least_twenty_days(wait, days):
    market = Market(start="2027-02-03 10:00")
    market.wait(wait)

    assert len(upkeep.recent_samples(clearing(market))) == days


@pytest.mark.rule("C49", "C79", "G4")
def test_income_and_costs_fall_pro_rata_and_are_reported_by_half_year_and_year():
    settings = 'members.M1.share = 300_000\nfund.period_months = "none"'
    market = Market(settings, start="2027-06-30 10:00")
    market.ask("fund-income 1000")
    assert (share(market, "M1"), share(market, "M2")) == ("300750.00", "100250.00")
    market.wait("1d")
    market.ask("fund-cost 401")
    assert refusal(market.operate("fund-cost 500000")).startswith("QUANTITY")
    lose(market, "M2", 150 * K)

    store = sqlite3.connect(":memory:")
    store.executescript(FUND_SCHEMA)
    for name, rows in FUND_TABLES.items():
        for row in rows(clearing(market)):
            marks = ", ".join("?" * len(row))
            store.execute(f"INSERT INTO {name} VALUES ({marks})", [str(each) for each in row])
    figures = "SELECT period, income, costs, losses, assets, claims FROM fund_periods"
    assert store.execute(figures).fetchall() == [
        ("2027-H1", "1000.00", "0.00", "0.00", "401000.00", "0.00"),
        ("2027-H2", "0.00", "401.00", "150000.00", "250599.00", "49850.25"),
        ("2027", "1000.00", "401.00", "150000.00", "250599.00", "49850.25"),
    ]
    store.close()


@pytest.mark.rule("C54")
def test_a_deleted_share_brings_one_recalculation():
    market = Market('accounts.S1.member = "M1"')
    market.wait("1d")
    assert clearing(market).fund.size is None

    market.ask("close-account S1")
    market.wait("5d")

    assert clearing(market).fund.size.day == date(2027, 3, 5)
    assert clearing(market).fund.periods["2027-H1"].payouts == 100 * K


NO_FLOORS = "fund = { initial_share = 0, share_floor = 0, general_share_floor = 0 }\n"


def sampled(market, margins, liquidity):
    clearing(market).fund.samples.append(Sample(date(2027, 3, 3), margins, liquidity, 0))
    market.ask("fund-size")
    return clearing(market).fund.required


@pytest.mark.rule("C52")
@pytest.mark.parametrize("margins", [{}, {"M1": 0}, {"M1": 1, "M2": 1, "P": 1}])
def test_the_required_shares_reach_the_size_to_the_cent(margins):
    shares = sampled(Market(NO_FLOORS + "members.P = {}"), margins, 1000 * K)

    assert shares == {"M1": 333_333_34, "M2": 333_333_33, "P": 333_333_33}


@pytest.mark.rule("C52", "C54")
def test_the_part_of_an_insolvent_member_falls_on_the_others():
    market = Market(NO_FLOORS + "members.P = {}")
    assert sampled(market, {"P": 9 * K}, 900 * K) == {"M1": 0, "M2": 0, "P": 900 * K}
    market.ask("insolvent P")

    market.wait("1d")

    assert sum(required(market, "M1", "M2")) * K == clearing(market).fund.size.total == 900 * K


@pytest.mark.rule("C53")
def test_a_refund_waits_while_the_fund_is_below_its_size():
    market = real_market("members.M1.share = 400_000")
    assert sampled(market, {"M2": K}, 450 * K) == {"M1": 100 * K, "M2": 450 * K}

    market.wait("6d")
    assert (share(market, "M1"), share(market, "M2")) == ("350000.00", "100000.00")

    market.ask("pay-in M2 350000")
    market.wait("1d")
    assert (share(market, "M1"), share(market, "M2")) == ("100000.00", "450000.00")


@pytest.mark.rule("C72")
def test_a_recovery_lowers_every_call_for_an_uncovered_loss_alike():
    market = Market("members.M4 = {}")
    lose(market, "M2", 350 * K)
    market.ask("pay-in M2 230000")  # 200,000 for the shares, and 30,000 of the uncovered 50,000

    market.wait("5d")

    assert clearing(market).defaults.members["M2"].owed_to_shares == {"M1": 10 * K, "M4": 10 * K}


APRIL = 'market = "EQ", profile = "base", delivery = "2027-04"'
CALL = 'type = "option", right = "call", strike = "110"'
DERIVATIVES = f"""
instruments.APR = {{ {APRIL}, type = "future", reference_price = "100.00" }}
instruments.CALL = {{ {APRIL}, {CALL}, reference_price = "2" }}
"""


@pytest.mark.rule("C50", "C51")
def test_futures_count_on_every_day_that_they_are_held():
    """10 contracts of 720 MWh at 100.00 are worth 720,000, and need 15% of that as margin."""
    market = Market(DERIVATIVES + "members.M1.collateral = 16_000\nmembers.M2.collateral = 20_000")
    market.trade(10, "100.00", symbol="APR")
    market.wait("5d")

    market.ask("fund-size")

    fund = clearing(market).fund
    assert [each.margins["M1"] for each in fund.samples] == [0, 108 * K, 108 * K]
    assert (fund.size.market, fund.size.liquidity, fund.size.stress) == (192 * K, 0, 200 * K)


@pytest.mark.rule("C50", "C51")
def test_an_options_premium_is_liquidity_and_its_writer_is_stressed():
    market = Market(DERIVATIVES)
    market.trade(10, "2.00", symbol="CALL")

    market.wait("1d")

    (sample,) = clearing(market).fund.samples
    assert sample.liquidity == 14_400_00  # the premium: 10 x 720 x 2.00
    assert sample.stress == 216 * K  # 30% of 720,000; the premium to come pays for the buy-back


@pytest.mark.rule("C4", "C71")
def test_no_share_leaves_the_fund_while_a_default_may_still_bring_a_loss():
    market = Market('accounts.S1.member = "M1"')
    market.trade(10, "100.00")
    market.ask("insolvent M2")
    assert "may still bring its share a loss" in refusal(market.operate("close-account S1"))

    market.ask("close-out M2")

    assert refusal(market.operate("close-account S1")) is None
