from datetime import date

import pytest

from exchange.base.units import parse_price
from exchange.clearing.default.declaration import late_charge
from exchange.model.events import Noticed
from tests.support.clearing import as_member, clearing, held, notices
from tests.support.market import only, refusal
from tests.support.settling import DEADLINE, FAILED, MANUAL, OPENING, depository, members, until


def failing(*paid_in, settings=""):
    """M1 buys 10,000 AAA at 10.00 from M2."""
    market = depository(settings, *paid_in)
    market.trade(10_000, "10.00")
    return market


@pytest.mark.rule("C62")
@pytest.mark.parametrize(
    ("most", "charge", "above"),
    [(60, 300, 600), (90, 600, 900), (150, 900, 1800), (300, 1800, 3300), (450, 3300, 6300)],
)
def test_the_late_charge_goes_by_band(most, charge, above):
    assert (late_charge(most * 1000_00), late_charge(most * 1000_00 + 1)) == (
        charge * 100,
        above * 100,
    )


@pytest.mark.rule("C60", "C61", "C62", "C63", "C64")
@pytest.mark.parametrize("lacks", ["M2 10000 AAA", "M1 100000"])
@pytest.mark.parametrize(
    ("cured", "charged", "blocked"),
    [
        ("03-09 15:59", None, False),
        (FAILED, "900.00", False),
        ("03-10 09:29", "900.00", False),
        (OPENING, "900.00", True),
        ("03-10 11:59", "900.00", True),
        (DEADLINE, "2900.00", True),
        ("03-15 13:00", "2900.00", True),
    ],
)
def test_the_cost_of_a_fail_depends_on_when_it_is_cured(lacks, cured, charged, blocked):
    market = failing(*{"M2 10000 AAA", "M1 100000"} - {lacks}, settings=MANUAL)
    member = lacks[:2]
    until(market, cured)
    assert bool(refusal(market.buy(1, "1.00", member=member))) == blocked

    market.ask(f"pay-in {lacks}")
    market.ask(f"pay-in {member} 2900")
    until(market, "03-16 10:00")

    told = [each.text for each in only(Noticed, market.log) if each.regulator]
    assert any("failed to settle" in text for text in told) == bool(charged)
    assert any("blocked" in text for text in told) == blocked
    assert held(market, "house:income").get("EUR") == charged
    assert held(market, "securities:M1") == {"AAA": 10_000}
    assert market.ask("defaults") == "no defaults"


@pytest.mark.rule("C60", "C62")
def test_the_charge_is_not_taken_from_cash_that_cures_the_fail():
    market = failing("M2 10000 AAA")
    until(market, OPENING)
    market.ask("pay-in M1 100000")
    until(market, DEADLINE)

    assert held(market, "securities:M1") == {"AAA": 10_000}
    assert market.ask("defaults") == "M1 since 2027-03-09, blocked, charges 900.00"


@pytest.mark.rule("C64", "C66", "C67", "C68")
@pytest.mark.parametrize(
    ("has", "line", "loss", "share"),
    [
        ("M1 100000", "buy-in M2 AAA 10.80", "8000.00", "92000.00"),
        ("M2 10000 AAA", "sell-out M1 AAA 9.30", "7000.00", "93000.00"),
    ],
)
def test_the_house_covers_after_the_deadline(has, line, loss, share):
    market, member = failing(has, settings=MANUAL), line.split()[1]
    until(market, "03-10 11:59")
    assert "self-cure deadline" in refusal(market.operate(line))
    until(market, DEADLINE)
    assert "only the clearing house" in refusal(as_member(market, member, line))

    assert market.ask(line) == f"10000 AAA: a loss of {loss}"
    assert held(market, "house:advance") == {"EUR": f"-{loss}"}
    market.ask(f"waterfall {member}")

    assert (held(market, f"share:{member}"), held(market, "house:advance")) == ({"EUR": share}, {})
    assert market.ask("fails") == "no fails"


@pytest.mark.rule("C65")
def test_a_buyer_and_a_seller_who_both_fail_are_netted():
    market = failing()

    told = notices(until(market, DEADLINE))

    assert "buy-in for M2 by netting: 10000 AAA at 10.00, a loss of 0.00" in told
    assert not list(clearing(market).positions)
    assert held(market, "outside").get("AAA") is None


@pytest.mark.rule("C69")
def test_cash_compensation_is_at_the_higher_close():
    market = failing("M1 100000", settings=MANUAL)
    prices = clearing(market).prices
    until(market, DEADLINE)
    prices.closes["AAA"] = {
        date(2027, 3, 4): parse_price("10.10"),
        date(2027, 3, 9): parse_price("10.60"),
    }

    assert market.ask("compensate M2 AAA") == "10000 AAA: a loss of 6000.00"
    assert (held(market, "cash:M1"), held(market, "securities:M1")) == ({"EUR": "106000.00"}, {})


@pytest.mark.rule("C68", "C72")
def test_a_suspended_security_counts_as_zero_in_the_end_and_is_sold_when_it_can_be():
    market = failing("M2 10000 AAA", settings="default.sell_out_days = 2")
    market.ask("suspend AAA")
    until(market, "03-12 11:59")
    assert held(market, "cash:M2") == {"EUR": "100000.00"}
    assert held(market, "securities:(house)") == {"AAA": 10_000}

    assert "10000 AAA cannot be sold, a loss of 100000.00" in notices(market.wait("1m"))
    market.ask("reinstate AAA")
    until(market, "03-15 12:00")

    assert "a gain of 100000.00" in " ".join(notices(market.log))
    assert held(market, "securities:(house)") == held(market, "house:advance") == {}


@pytest.mark.rule("C60", "C65", "C70")
def test_an_insolvent_member_is_closed_out_before_anything_is_due():
    market = depository(members("X"), "M2 1000 AAA", "M2 4400", "X 20", "X 1 AAA")
    market.trade(1000, "10.00")
    market.trade(400, "11.00", buyer="M2", seller="M1")
    market.trade(1, "9.00", buyer="X", seller="X")
    assert "not in default" in refusal(market.operate("close-out M1"))
    market.ask("insolvent M1")
    assert refusal(market.buy(1, "9.00", member="M3")).endswith("M1 is in default")

    assert market.ask("close-out M1") == "M1 is closed out with a loss of 200.00"
    until(market, FAILED)

    assert (held(market, "cash:M2"), held(market, "house:advance")) == ({"EUR": "10000.00"}, {})
    assert market.ask("solvent M1") == "no defaults"


WATERFALL = """
members.M1.share = 300000
members.Q = { credit_limit = "unlimited", share = 150000 }
members.M2 = { share = 150000, collateral = 120000 }
accounts.S1 = { member = "M2", share = 100000, collateral = 30000 }
accounts.S2 = { member = "M2", share = 50000 }
"""


@pytest.mark.rule("C71", "C72", "C74")
def test_the_waterfall_reaches_the_other_shares_and_recoveries_repay_them():
    market = depository(MANUAL + WATERFALL)
    market.ask("insolvent M2")
    clearing(market).defaults.members["M2"].losses = {"M2": 400_000_00, "S1": 180_000_00}
    assert "still answers" in refusal(market.operate("return-assets S2"))

    told = notices(market.operate("waterfall M2"))

    assert [text.removesuffix(" of M2's loss") for text in told if " pays " in text] == [
        "the collateral of S1 pays 30000.00",
        "the share of S1 pays 100000.00",
        "the collateral of M2 pays 120000.00",
        "the share of M2 pays 150000.00",
        "the share of M1 pays 108000.00",
        "the share of Q pays 54000.00",
        "the share of S2 pays 18000.00",
    ]
    market.ask("pay-in M2 90000")
    assert held(market, "share:M1") == {"EUR": "246000.00"}
    assert market.ask("return-assets S2") == "S2 gets back 41000.00 EUR"


CLIENT = """
members.M2 = { share = 50000, collateral = 1000 }
accounts.S1 = { member = "M2", share = 20000 }
sub_accounts.CLIENT = { account = "S1", trading_members = ["M2"] }
[instruments.APR]
market = "EQ"
type = "future"
profile = "base"
delivery = "2027-04"
reference_price = "10.00"
"""


def with_a_client(symbol, quantity):
    """At 10.00, M2 sells for its own account, and buys half as much for its client S1."""
    market = depository(MANUAL + members("X") + CLIENT)
    market.trade(quantity, "10.00", symbol=symbol)
    market.sell(quantity // 2, "10.00", symbol=symbol, member="M1")
    market.buy(quantity // 2, "10.00", symbol=symbol, member="M2", account="CLIENT")
    return market


def close_out_m2(market):
    for line in ("insolvent M2", "close-out M2", "close-out S1"):
        market.ask(line)


def after_the_waterfall(market):
    """The collateral of S1, and the collateral and share of M2."""
    market.ask("waterfall M2")
    assert held(market, "share:S1") == {"EUR": "20000.00"}
    return [
        held(market, each).get("EUR") for each in ("collateral:S1", "collateral:M2", "share:M2")
    ]


@pytest.mark.rule("C71", "C72")
@pytest.mark.parametrize(
    ("symbol", "quantity"), [("AAA", 7200), ("APR", 10)], ids=["shares", "futures of 720 MWh"]
)
def test_a_clients_gain_is_never_set_against_the_defaulters_loss(symbol, quantity):
    """The price rises by 1.00. M2's own sale loses 7,200, and its client's purchase gains 3,600."""
    market = with_a_client(symbol, quantity)
    market.trade(1, "11.00", symbol=symbol, buyer="X", seller="M1")

    close_out_m2(market)

    assert after_the_waterfall(market) == ["3600.00", None, "43800.00"]


@pytest.mark.rule("C70", "C72")
def test_a_clients_gain_in_variation_margin_that_is_not_yet_paid_stays_the_clients():
    market = with_a_client("APR", 10)
    market.wait("1d")
    market.trade(1, "11.00", symbol="APR", buyer="X", seller="M1")
    market.ask("close EQ")
    assert "M2 EUR -3600.00" in market.ask("obligations")

    close_out_m2(market)

    assert after_the_waterfall(market) == ["3600.00", None, "43800.00"]


@pytest.mark.rule("C68", "C72")
def test_a_clients_gain_on_a_security_that_was_suspended_stays_the_clients():
    market = depository(MANUAL + members("X") + CLIENT)
    market.sell(3600, "10.00", member="M1")
    market.buy(3600, "10.00", member="M2", account="CLIENT")
    market.ask("suspend AAA")
    market.wait("1d")
    close_out_m2(market)
    market.ask("reinstate AAA")
    market.wait("1h")
    market.trade(1, "11.00", buyer="X", seller="M1")

    until(market, "03-08 12:00")

    assert after_the_waterfall(market) == ["3600.00", "1000.00", "50000.00"]


@pytest.mark.rule("C69", "C72")
def test_a_clients_gain_in_cash_compensation_stays_the_clients():
    """S1 sold at 11.00. The purchase that is cancelled, the smallest, was at the close of 10.00."""
    market = depository(MANUAL + members("X") + CLIENT)
    market.sell(100, "11.00", member="M2", account="CLIENT")
    market.buy(100, "11.00")
    market.trade(100, "10.00", buyer="X", seller="M1")
    market.ask("suspend AAA")
    market.wait("1d")
    clearing(market).prices.closes["AAA"] = {date(2027, 3, 4): parse_price("10.00")}

    close_out_m2(market)

    assert "cash compensation for 100 AAA, a gain of 100.00" in notices(market.log)
    assert after_the_waterfall(market) == ["100.00", "1000.00", "50000.00"]


@pytest.mark.rule("C71", "C72")
def test_the_defaulters_own_gain_is_set_against_what_its_client_cannot_pay():
    """S1 pays 20,000 of 25,000. M2's gain pays 3,000, its collateral 1,000 and its share 1,000."""
    market = depository(MANUAL + CLIENT)
    market.ask("insolvent M2")
    clearing(market).defaults.members["M2"].losses = {"M2": -3_000_00, "S1": 25_000_00}

    market.ask("waterfall M2")

    assert held(market, "share:S1") == held(market, "collateral:M2") == {}
    assert held(market, "share:M2") == {"EUR": "49000.00"}


@pytest.mark.rule("C71", "C72")
def test_each_of_two_defaulters_uses_its_own_share_first():
    market = depository(MANUAL + members("X"))
    for member, loss in (("M1", 250_000_00), ("M2", 80_000_00)):
        market.ask(f"insolvent {member}")
        clearing(market).defaults.members[member].losses = {member: loss}

    assert market.ask("waterfall M1").endswith("owed to the fund 120000.00, uncovered 30000.00")
    assert market.ask("defaults M2") == "M2 since 2027-03-04, blocked, insolvent"


@pytest.mark.rule("C73")
def test_collateral_is_realised_in_order_and_the_change_stays():
    market = depository(MANUAL + "members.M2.collateral = 100")
    market.ask("deposit M2 50 AAA")
    market.ask("insolvent M2")
    clearing(market).defaults.members["M2"].losses = {"M2": 125_00}

    market.ask("waterfall M2")

    assert held(market, "collateral:M2") == {"AAA": 47, "EUR": "5.00"}


@pytest.mark.rule("C75")
def test_a_fine_is_capped_reviewed_and_due_thirty_days_after_it_is_final():
    market = depository("", "M2 1000")
    assert "6800.00" in refusal(market.operate("fine M2 6800.01 2"))
    assert market.ask("fine M2 6800 2") == "fine 1: M2 6800.00, due on 2027-04-08"
    assert "no open fine" in refusal(as_member(market, "M1", "contest-fine 1"))
    as_member(market, "M2", "contest-fine 1")
    assert market.ask("decide-fine 1 1500") == "fine 1: M2 1500.00, due on 2027-04-03"
    assert "final" in refusal(as_member(market, "M2", "contest-fine 1"))

    until(market, "04-05 09:30")

    assert market.ask("defaults") == "M2 since 2027-04-05, blocked, charges 500.00"


@pytest.mark.rule("C75")
def test_an_expulsion_makes_fines_due_and_blocks_until_it_is_lifted():
    market = depository("", "M2 1000")
    market.ask("fine M2 1000 1")
    market.ask("sanction M2 expulsion")
    market.wait("2d")

    assert (held(market, "cash:M2"), set(market.venue.house.blocked)) == ({}, {"M2"})
    assert market.ask("lift-sanction M2") == "no defaults"


def absorb(market, **losses):
    house = clearing(market)
    for account, loss in losses.items():
        house.ledger.move("house:advance", "outside", "EUR", loss * 100, "cover")
        house.defaults.members["M2"].losses[account] = loss * 100
    market.ask("waterfall M2")


@pytest.mark.rule("C66", "C72")
def test_a_surplus_repays_the_fund_even_while_the_defaulter_has_a_fail():
    market = failing("M1 100000", settings=MANUAL)
    until(market, FAILED)
    absorb(market, M2=130_000)

    absorb(market, M2=-35_000)

    assert held(market, "share:M1") == {"EUR": "100000.00"}
    assert held(market, "cash:M2") == {"EUR": "5000.00"}


@pytest.mark.rule("C66", "C72")
def test_a_surplus_that_was_paid_out_meets_a_later_loss_of_the_same_default():
    market = depository(MANUAL)
    market.ask("insolvent M2")
    absorb(market, M2=-35_000)
    market.restart()

    absorb(market, M2=40_000)

    assert (held(market, "cash:M2"), held(market, "share:M2")) == ({}, {"EUR": "95000.00"})


@pytest.mark.rule("C71", "C72")
def test_a_clients_recovery_repays_only_what_others_paid_for_that_client():
    """S1 cannot pay 5,000 of its loss. The fund also pays for M2's own loss."""
    market = depository(MANUAL + CLIENT)
    market.ask("insolvent M2")
    absorb(market, M2=81_000, S1=25_000)
    assert held(market, "share:M1") == {"EUR": "65000.00"}

    absorb(market, S1=-12_000)

    assert held(market, "share:M1") == {"EUR": "70000.00"}
    assert held(market, "collateral:S1") == {"EUR": "7000.00"}


@pytest.mark.rule("C68", "C72")
def test_the_late_sale_of_a_clients_lot_does_not_repay_its_members_loss():
    market = depository(MANUAL + CLIENT, "M1 1000 AAA")
    market.sell(1000, "10.00", member="M1")
    market.buy(1000, "10.00", member="M2", account="CLIENT")
    market.ask("suspend AAA")
    market.wait("1d")
    close_out_m2(market)
    until(market, "03-10 12:00")
    absorb(market, M2=81_000)
    assert held(market, "share:S1") == {"EUR": "5000.00"}  # less its lot, and 1/6 of 30,000

    market.ask("reinstate AAA")
    until(market, "03-12 12:00")
    market.ask("waterfall M2")

    assert held(market, "collateral:S1") == {"EUR": "10000.00"}
    assert market.ask("defaults M2").endswith("owed to the fund 30000.00")


@pytest.mark.rule("C68", "C69")
def test_a_lot_whose_seller_pays_compensation_is_neither_kept_nor_written_off():
    market = failing(settings=MANUAL)
    market.ask("suspend AAA")
    until(market, DEADLINE)
    market.ask("sell-out M1 AAA")

    market.ask("compensate M2 AAA 10.50")

    house = clearing(market)
    assert not house.defaults.unsold
    losses = {name: each.losses[name] for name, each in house.defaults.members.items()}
    assert losses == {"M1": -5_000_00, "M2": 5_000_00}
    assert held(market, "house:advance") == {}


@pytest.mark.rule("C40", "C71")
def test_collateral_that_the_house_has_borrowed_pays_before_the_fund():
    market = depository(MANUAL + "members.M2.collateral = 9_000")
    market.ask("use-collateral M2 9000")
    market.ask("insolvent M2")

    absorb(market, M2=9_000)

    assert held(market, "share:M2") == {"EUR": "100000.00"}


@pytest.mark.rule("C61", "C68")
def test_a_dividend_on_a_lot_that_was_paid_for_blocks_nobody():
    market = failing("M2 10000 AAA", settings="default.sell_out_days = 1")
    market.ask("suspend AAA")
    market.ask("dividend AAA 1.00 2027-03-15")
    until(market, "03-11 13:00")  # the lot is written off, and M1's fund share pays
    market.ask("pay-in M1 2900")  # the charges
    assert market.ask("defaults") == "no defaults"

    told = notices(until(market, "03-16 11:00"))

    assert "AAA dividend of 1.00, a gain of 10000.00" in told
    assert not [text for text in told if "blocked" in text]
