"""Clearing's features, mixed at random, against an independent model of each party's wealth.

The ledger sums to zero whatever goes wrong, because the account `outside` takes any error. So this
test works out what each party should have (`model.py`), and audits the venue after every command.
"""

import os
from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.internal.conjecture.providers import HypothesisProvider
from hypothesis.stateful import run_state_machine_as_test

from tests.exchange.clearing.wealth.machine import Wealth
from tests.exchange.clearing.wealth.venue import SECURITIES, SERIES

pytestmark = pytest.mark.rule("C19", "C38", "C52", "C56", "C61", "C66", "C71", "C72", "G13", "D71")

MUST_BE_REACHED = {
    *(f"trade in {symbol}" for symbol in (*SECURITIES, *SERIES)),
    *(f"open trade across a {kind}" for kind in ("dividend", "split", "coupon", "redemption")),
    *(f"others pay a loss, {model}" for model in ("margin", "net-value")),
    *("cancellation", "correction", "take-up", "give-up between a member's accounts"),
    *("deposit", "withdraw", "move-collateral", "release refused", "pay-out", "order beyond cover"),
    *("holiday", "suspend", "setting changed", "setting refused", "restart in a default"),
    *("buy-in", "sell-out", "compensation", "close-out", "option expiry", "fraction paid in cash"),
    *("cover after a cancellation or correction", "cover after a corporate action"),
    *("resting order of a blocked member", "leg offered to a blocked member"),
    *("fund recalculated", "fund sized for futures", "levy stops"),
    "bought and sold on in a day",
    "client of a defaulter",
    "account opened",
    "pledged securities sold",
}
_MOST_EXTRA_ROUNDS = 20

# From its tenth example on, hypothesis mostly repeats earlier ones with small changes.
_ROUND = settings(
    max_examples=9,
    stateful_step_count=12,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
    report_multiple_bugs=False,
)


@pytest.fixture(autouse=True)
def same_examples_in_any_suite(monkeypatch):
    """Hypothesis also draws numbers that it finds in the loaded modules, which no seed fixes."""
    monkeypatch.setattr(HypothesisProvider, "_maybe_draw_constant", lambda *_, **__: None)


def explore(first_seed, rounds, phases=(Phase.generate,)):
    """Play so many rounds, each with its own seed, and then more until every kind is reached."""
    reached = Counter()
    for number in range(rounds + _MOST_EXTRA_ROUNDS):
        if number >= rounds and reached.keys() >= MUST_BE_REACHED:
            break
        machine = seed(first_seed + number)(lambda: Wealth(reached))
        run_state_machine_as_test(machine, settings=settings(_ROUND, phases=phases))
    print(*(f"{count:>8} {kind}" for kind, count in sorted(reached.items())), sep="\n")
    return reached.keys()


def test_each_party_has_what_the_model_gives_it():
    assert explore(first_seed=1, rounds=3) >= MUST_BE_REACHED


@pytest.mark.slow
def test_each_party_has_what_the_model_gives_it_in_many_examples():
    first_seed = int(os.environ.get("EMPORION_WEALTH_SEED", 100))
    rounds = int(os.environ.get("EMPORION_WEALTH_ROUNDS", 11))

    assert explore(first_seed, rounds, (Phase.generate, Phase.shrink)) >= MUST_BE_REACHED
