from collections import Counter
from datetime import date

import pytest

from exchange.base.timeline import Timeline, TimelineState
from exchange.clearing.derivatives.exercise import MOST_DRAWS, assign
from exchange.clearing.derivatives.exercise_state import Exercised
from tests.support.clearing import as_member
from tests.support.market import refusal
from tests.support.options import open_in, option_market, owed, recorded

PREMIUM = 3 * 744 * 4


def bought(symbol, **settings):
    """M1 buys 3 from M2 at 4.00."""
    market = option_market(**settings)
    market.trade(3, "4.00", symbol=symbol)
    return market


def expire(market, price):
    market.ask(f"settlement-price JAN {price}")
    market.wait("14h")


def timeline(seed):
    return Timeline(TimelineState(0, date(2027, 1, 4), seed))


@pytest.mark.rule("D94", "D96", "D98")
@pytest.mark.parametrize(
    ("symbol", "price", "futures", "gain"),
    [
        ("CALL", "110.00", {"M1": 3, "M2": -3}, 3 * 744 * 10),
        ("CALL", "100.01", {"M1": 3, "M2": -3}, 22.32),
        ("CALL", "100.00", {}, 0),
        ("PUT", "100.00", {}, 0),
        ("PUT", "110.00", {}, 0),
        ("PUT", "95.00", {"M1": -3, "M2": 3}, 3 * 744 * 5),
    ],
)
def test_an_option_strictly_in_the_money_becomes_a_future_at_the_strike(
    symbol, price, futures, gain
):
    market = bought(symbol)

    expire(market, price)

    assert (open_in(market, "JAN"), open_in(market, symbol)) == (futures, {})
    assert owed(market) == pytest.approx({"M1": gain - PREMIUM, "M2": PREMIUM - gain})


@pytest.mark.rule("D95", "D96")
@pytest.mark.parametrize(
    ("price", "lines", "exercised"),
    [
        ("98.00", ["exercise CALL M1 2"], 2),
        ("98.00", ["exercise CALL M1 2", "exercise CALL M1 0"], 0),
        ("110.00", ["opt-out CALL M1 1"], 2),
        ("110.00", ["opt-out CALL M1 3", "opt-out CALL M1 0"], 3),
        ("110.00", ["exercise CALL M1 1"], 3),
    ],
)
def test_the_last_declaration_stands_through_a_restart(price, lines, exercised):
    market = bought("CALL")
    for line in lines:
        assert not refusal(as_member(market, "M1", line))
    market.restart()

    expire(market, price)

    assert open_in(market, "JAN").get("M1", 0) == exercised
    assert market.ask("declarations") == "none"


@pytest.mark.rule("D95")
def test_exercise_is_open_only_on_expiry_day_until_an_hour_after_the_close():
    market = bought("CALL", start="2026-12-25 11:00")
    assert refusal(market.operate("exercise CALL M1 1")) == (
        "PHASE: CALL can be exercised only on 2026-12-28"
    )
    market.wait("3d4h29m59s")
    assert market.ask("exercise CALL M1 1") == "M1 at M1: exercise 1 CALL"
    market.wait("1s")
    assert refusal(market.operate("exercise CALL M1 0")).startswith("TOO_LATE")


@pytest.mark.rule("D95")
def test_only_the_buyers_clearing_member_declares_and_only_what_was_bought():
    market = option_market()
    market.trade(3, "4.00", symbol="CALL", buyer="M3", account="A7")
    as_member(market, "M1", "opt-out CALL M3/A7 2")

    for member, line, answer in [
        ("M1", "exercise CALL M3/A7 2", "QUANTITY: M3/A7 has bought only 1 CALL to declare"),
        ("M2", "exercise CALL M3/A7 1", "INVALID: M3/A7 has no position in CALL"),
        ("M2", "exercise CALL M3/A7 1 M1", "NOT_PERMITTED: M2 cannot act for M1"),
        ("M2", "exercise CALL M2/A7 1", "QUANTITY: M2/A7 has bought only 0 CALL to declare"),
        ("M1", "exercise JAN M3/A7 1", "INVALID: JAN is not an option"),
    ]:
        assert refusal(as_member(market, member, line)) == answer
    assert as_member(market, "M2", "declarations")[-1].text == "none"
    assert as_member(market, "M1", "declarations")[-1].text == "M3/A7 at M1: opt-out 2 CALL"


@pytest.mark.rule("D95")
def test_a_declaration_is_cut_to_what_is_still_held():
    market = bought("CALL")
    market.ask("exercise CALL M1 3")
    market.trade(2, "4.00", symbol="CALL", buyer="M2", seller="M1")

    expire(market, "98.00")

    assert open_in(market, "JAN") == {"M1": 1, "M2": -1}


@pytest.mark.rule("D87")
def test_a_suspended_option_is_paid_its_intrinsic_value():
    market = bought("CALL")
    market.ask("opt-out CALL M1 3")
    market.ask("suspend CALL")
    assert refusal(market.operate("opt-out CALL M1 1")).startswith("HALTED")

    expire(market, "110.00")

    assert open_in(market, "JAN") == {}
    assert owed(market) == {"M1": 3 * 744 * 6, "M2": -3 * 744 * 6}


@pytest.mark.rule("D89")
def test_delisting_exercises_an_option_and_cashes_its_future_out():
    market = option_market(
        'products.OPT = { market = "EQ", type = "option", profile = "base", strikes = 1 }',
        start="2026-12-21 11:00",
    )
    market.trade(3, "4.00", symbol="GREBM0127C100")
    market.ask("settlement-price JAN 110.00")
    market.wait("4h")

    market.ask("delist-product OPT")

    assert open_in(market, "JAN") == open_in(market, "GREBM0127C100") == {}
    assert owed(market) == {"M1": 3 * 744 * 6, "M2": -3 * 744 * 6}


@pytest.mark.rule("D97")
def test_assignment_follows_the_seed():
    def assigned(seed):
        market = option_market(seed=seed)
        for seller in ("M2", "M3"):
            market.trade(50, "4.00", symbol="CALL", seller=seller)
        market.ask("opt-out CALL M1 60")
        expire(market, "110.00")
        found = {e.holder: e.quantity for e in recorded(market, Exercised) if "assign" in e.outcome}
        assert open_in(market, "JAN") == {"M1": 40} | {name: -n for name, n in found.items()}
        return found["M2"]

    assert assigned(1) == assigned(1)
    assert len({assigned(seed) for seed in range(5)}) > 1


@pytest.mark.rule("D97")
def test_each_contract_is_as_likely_to_be_drawn_as_the_next():
    """Two of 1 + 2 + 2 contracts can be drawn in ten ways."""
    chance = timeline(7)

    seen = Counter(tuple(assign(chance, [1, 2, 2], 2)) for _ in range(10_000))

    ways = {(1, 1, 0): 2, (1, 0, 1): 2, (0, 1, 1): 4, (0, 2, 0): 1, (0, 0, 2): 1}
    assert seen == pytest.approx({draw: n * 1000 for draw, n in ways.items()}, rel=0.1)


@pytest.mark.rule("D97")
def test_a_huge_exercise_takes_a_bounded_number_of_draws():
    chance = timeline(7)

    drawn = assign(chance, [3 * 10**11, 10**11, 1], 2 * 10**11)

    assert sum(drawn) == 2 * 10**11
    assert drawn == pytest.approx([15 * 10**10, 5 * 10**10, 0], abs=MOST_DRAWS)
    assert chance.snapshot().draws <= MOST_DRAWS + 3
