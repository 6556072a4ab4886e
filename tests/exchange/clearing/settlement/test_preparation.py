from random import Random

import pytest

from tests.support.clearing import as_member, clearing, held, real_market
from tests.support.market import refusal

DEPOSITORY = """
members.M1.cash = "10000.00"
operators.BANK = {}
investors.ANNA = { operator = "BANK", trading_members = ["M2"], holdings = { AAA = 2 } }
investors.BORIS = { operator = "BANK", trading_members = ["M1"] }
investors.OWN = { operator = "M2", holdings = { AAA = 3 } }
"""
SALE = "2 2027-03-04 2027-03-09 M2 sell"


def sold(settings=""):
    """On Friday: position 1 is M1's buy of three, and position 2 is M2's sale for ANNA."""
    market = real_market(DEPOSITORY + settings, tick="0.001")
    market.sell(3, "100.003", account="ANNA")
    market.buy(3, "100.003")
    market.wait("1d")
    return market


def ask(market, line, member="M2"):
    events = as_member(market, member, line)
    return refusal(events) or events[-1].text


@pytest.mark.rule("C41")
def test_investor_code_and_fees():
    market = sold()

    ask(market, "set-investor 2 OWN")
    ask(market, "set-fees 2 1.50")

    assert ask(market, "positions") == f"{SALE} 3 AAA for 300.01, investor OWN, gross 298.51"
    assert ask(market, "set-fees 2 0", member="M1") == "INVALID: there is no open position 2"


@pytest.mark.rule("C42")
def test_split_and_merge_keep_quantity_and_value():
    market = sold()
    owed = market.ask("obligations")

    ask(market, "split-position 2 1 OWN")
    market.restart()
    assert [(p.quantity, p.value) for p in clearing(market).positions][1:] == [
        (2, 200_01),
        (1, 100_00),
    ]
    assert "given twice" in ask(market, "merge-positions 2 3 3")
    assert "another sub account" in refusal(market.operate("merge-positions 2 1"))
    assert ask(market, "merge-positions 2 3") == f"{SALE} 3 AAA for 300.01, investor ANNA"
    assert market.ask("obligations") == owed

    ask(market, "name-account 2 OWN")
    assert ask(market, "split-position 2 1").startswith("TOO_LATE")


@pytest.mark.rule("C9", "C43", "C44", "C47")
def test_what_an_operator_has_blocked_cannot_be_taken_back():
    market = sold()
    ask(market, "set-investor 2 BORIS")
    assert "has not linked" in ask(market, "hand-over 2 BANK")
    ask(market, "set-investor 2 ANNA")
    assert "is not M2's" in ask(market, "name-account 2 ANNA")

    ask(market, "hand-over 2 BANK")
    assert "BANK settles" in ask(market, "name-account 2 OWN")
    market.ask("name-account 2 ANNA")
    ask(market, "take-back 2")

    sales = [(p.settler, p.quantity, p.reserved) for p in clearing(market).positions][1:]
    assert sales == [("BANK", 2, 2), ("M2", 1, 0)]


@pytest.mark.rule("C44", "C47")
def test_without_partial_delivery_all_must_be_there():
    market = sold("clearing.partial_delivery = false")
    ask(market, "hand-over 2 BANK")

    assert refusal(market.operate("name-account 2 ANNA")) == "QUANTITY: ANNA holds only 2 AAA"
    market.ask("pay-in ANNA 1 AAA")
    market.ask("name-account 2 ANNA")
    assert ask(market, "take-back 2").startswith("TOO_LATE")


@pytest.mark.rule("C46")
def test_a_naming_blocks_and_can_be_cancelled_until_the_first_cycle():
    market = sold("clearing.name_accounts = false")
    ask(market, "name-account 2 OWN")
    assert held(market, "blocked:OWN") == {"AAA": 3}
    ask(market, "cancel-naming 2")
    assert held(market, "securities:OWN") == {"AAA": 3}
    ask(market, "name-account 2 OWN")

    market.wait("4d5h1m")

    assert "has started" in ask(market, "cancel-naming 2")
    assert "cut-off was at 15:00 on 2027-03-09" in ask(market, "name-account 1 M1", member="M1")


@pytest.mark.rule("C45", "C48")
@pytest.mark.parametrize(("named", "left"), [("true", 2), ("false", 0)])
def test_what_an_operator_does_not_deliver_comes_from_the_members_own_account(named, left):
    market = sold(f"clearing.name_accounts = {named}\nmembers.M2.holdings.AAA = 3")
    ask(market, "hand-over 2 BANK")

    market.wait("4d6h")

    assert held(market, "securities:M1") == {"AAA": 3}
    assert held(market, "securities:M2").get("AAA", 0) == left


@pytest.mark.parametrize("seed", range(4))
def test_random_preparation_changes_no_obligation_and_survives_a_restart(seed):
    random, market, twin = Random(seed), sold(), sold()
    codes = ("ANNA", "OWN", "M1", "M2")
    owed = market.ask("obligations")

    for _ in range(150):
        a, b = (random.choice(list(clearing(market).positions)).id for _ in range(2))
        code = random.choice(codes)
        line = random.choice(
            [
                f"split-position {a} 1 {code}",
                f"merge-positions {a} {b}",
                f"set-investor {a} {code}",
                f"hand-over {a} BANK",
                f"take-back {a}",
                f"name-account {a} {code}",
                f"cancel-naming {a}",
            ]
        )
        twin.restart()
        assert market.operate(line) == twin.operate(line)

    assert market.ask("obligations") == owed
    assert market.wait("5d") == twin.wait("5d")
    assert market.snapshot() == twin.snapshot()
