import pytest

from emporion.store.tables.instructions import instruction_rows
from tests.support.clearing import as_member, clearing, held, notices, real_market
from tests.support.market import Market, refusal

ACCOUNTS = """
members.M1.cash = 1000
investors.ANN = { operator = "M1" }
investors.BOB = { operator = "M2", holdings = { AAA = 10 } }
investors.BANK = { operator = "M2", holdings = { AAA = 4 } }
investors.T1 = { operator = "M2", intermediary = "BANK" }
investors.T2 = { operator = "M2", intermediary = "T1" }
"""
TERMS = {
    "payment": "dvp",
    "reason": "trade",
    "amount": "1000",
    "trade_date": "2027-03-04",
    "settles": "2027-03-04",
    "security": "AAA",
    "quantity": "10",
    "place": "CSD",
}


@pytest.fixture
def market():
    return real_market(ACCOUNTS)


def instruct(market, member, **terms):
    words = (f"{key}={value}" for key, value in (TERMS | terms).items() if value is not None)
    return as_member(market, member, f"instruct {' '.join(words)}")


def deliver(market, **terms):
    own = {"account": "BOB", "counterparty": "M1", "direction": "deliver"}
    return instruct(market, "M2", **own | terms)


def receive(market, **terms):
    own = {"account": "ANN", "counterparty": "M2", "direction": "receive"}
    return instruct(market, "M1", **own | terms)


def pass_on(market, source, target, **terms):
    """Free of payment, between two of M2's accounts."""
    terms = {"counterparty": "M2", "payment": "free", "amount": None} | terms
    instruct(market, "M2", account=source, direction="deliver", **terms)
    instruct(market, "M2", account=target, direction="receive", **terms)


def statuses(market):
    return [each.status for each in clearing(market).instructions.by_id.values()]


@pytest.mark.rule("C59a")
@pytest.mark.parametrize("key", [*TERMS, "account", "counterparty", "direction"])
def test_each_required_term_is_required(market, key):
    assert refusal(deliver(market, **{key: None})) == f"INVALID: an instruction also needs {key}"


@pytest.mark.rule("C59b")
@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"trade_date": "2027-02-26"}, "more than 3 business days ago"),
        ({"trade_date": "2027-03-05"}, "has not come yet"),
        ({"settles": "2027-03-10"}, "must settle by 2027-03-09"),
        ({"trade_date": "2027-03-01", "settles": "2027-03-05"}, "must settle by 2027-03-04"),
        ({"settles": "2027-03-06"}, "not a business day"),
        ({"trade_date": "2027-03-02", "settles": "2027-03-03"}, "has passed"),
        ({"security": "ZZZ"}, "UNKNOWN_SYMBOL"),
        ({"counterparty": "M9"}, "there is no operator M9"),
        ({"account": "ANN"}, "NOT_PERMITTED"),
        ({"amount": "0"}, "against payment needs one"),
        ({"quantity": "0"}, "quantity:"),
        ({"quantty": "1"}, "quantity"),
    ],
)
def test_what_cannot_be_verified_is_refused(market, terms, cause):
    assert cause in refusal(deliver(market, **terms))
    assert statuses(market) == []


@pytest.mark.rule("C59b")
def test_entry_closes_at_the_cut_off_for_today_and_in_the_evening_for_later(market):
    market.wait("5h")
    assert refusal(deliver(market)).startswith("PHASE")
    assert refusal(deliver(market, settles="2027-03-05")) is None
    market.wait("3h")
    assert refusal(deliver(market, settles="2027-03-05")).startswith("PHASE")


@pytest.mark.rule("C59c")
def test_amounts_match_within_the_tolerance_and_the_deliverers_applies(market):
    deliver(market, amount="998")
    assert notices(receive(market)) == ["instruction 1 is matched", "instruction 2 is matched"]
    market.restart()
    market.ask("settle")

    assert held(market, "securities:ANN") == {"AAA": 10}
    assert held(market, "cash:M1") == {"EUR": "2.00"}
    assert held(market, "cash:M2") == {"EUR": "998.00"}
    assert [row[-4:-2] for row in instruction_rows(clearing(market))] == [
        ("settled", 2),
        ("settled", 1),
    ]


@pytest.mark.rule("C59c")
@pytest.mark.parametrize(
    "terms",
    [
        {"amount": "997.99"},
        {"quantity": 9},
        {"code": "X"},
        {"reason": "gift"},
        {"place": "ICSD"},
        {"payment": "free"},
        {"security": "BBB"},
        {"direction": "receive"},
        {"settles": "2027-03-05"},
    ],
)
def test_one_difference_prevents_a_match(market, terms):
    deliver(market, **terms)
    receive(market)
    assert statuses(market) == ["unmatched"] * 2


@pytest.mark.rule("C59d")
def test_an_amendment_can_match_and_then_cancelling_takes_both(market):
    deliver(market, quantity=9)
    receive(market)
    assert "no instruction 1" in refusal(as_member(market, "M1", "cancel-instruction 1"))
    as_member(market, "M2", "amend-instruction 1 quantity=10")
    assert refusal(as_member(market, "M2", "amend-instruction 1 quantity=9")).startswith("TOO_LATE")

    as_member(market, "M2", "cancel-instruction 1")
    assert statuses(market) == ["matched"] * 2
    as_member(market, "M1", "cancel-instruction 2")
    assert statuses(market) == ["cancelled"] * 2


@pytest.mark.rule("C59d")
def test_the_house_needs_no_consent(market):
    deliver(market)
    receive(market)
    market.ask("cancel-instruction 2")
    assert statuses(market) == ["cancelled"] * 2


@pytest.mark.rule("C59e")
def test_a_held_pair_waits_for_its_release(market):
    deliver(market)
    receive(market)
    as_member(market, "M1", "hold-instruction 2")
    market.ask("settle")
    assert statuses(market) == ["matched"] * 2
    as_member(market, "M1", "release-instruction 2")
    market.ask("settle")
    assert statuses(market) == ["settled"] * 2


@pytest.mark.rule("C59e")
@pytest.mark.parametrize(
    ("ours", "theirs", "why"),
    [
        ({"held": "true"}, {}, "held"),
        ({"quantity": 9}, {}, "unmatched"),
        ({"quantity": 11}, {"quantity": 11}, "not performed"),
        ({"amount": 1001}, {}, "not performed"),
    ],
)
def test_the_last_cycle_cancels_what_has_not_settled(market, ours, theirs, why):
    deliver(market, **ours)
    receive(market, **theirs)

    assert f"instruction 1 is cancelled on its settlement date: {why}" in notices(market.wait("7h"))
    assert held(market, "securities:BOB") == {"AAA": 10}
    assert held(market, "cash:M1") == {"EUR": "1000.00"}


@pytest.mark.rule("C59")
def test_a_chain_feeds_a_sale_and_what_is_left_is_swept(market):
    market.sell(8, "100.00", account="T1")
    market.buy(8, "100.00", account="ANN")
    pass_on(market, "T2", "T1", quantity=7, settles="2027-03-09")
    pass_on(market, "BOB", "T2", settles="2027-03-09")
    market.wait("5d")
    assert market.ask("fill-transit T1 1 AAA").startswith("T1 holds")
    market.wait("7h")

    assert held(market, "securities:ANN") == {"AAA": 8}
    assert held(market, "securities:BANK") == {"AAA": 4 - 1 + 3}
    assert held(market, "securities:T1") == held(market, "securities:T2") == {}


def test_with_delivery_assumed_a_matched_pair_never_fails():
    market = Market(ACCOUNTS)
    deliver(market, quantity=50, amount=5000)
    receive(market, quantity=50, amount=5000)
    market.wait("7h")
    assert held(market, "securities:ANN") == {"AAA": 50}
