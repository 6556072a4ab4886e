import sqlite3
from collections import Counter
from contextlib import closing
from decimal import Decimal

import pytest

from emporion.flow.scenario.player import Player
from emporion.flow.scenario.reading import read_scenario
from emporion.resources import BUNDLED_VENUE
from emporion.store.schema import FILE_NAME

WEEK = BUNDLED_VENUE.parent / "scenarios/clearing-week.scenario"


@pytest.mark.rule("C29", "C32", "C55", "C61", "C67", "C71")
async def test_a_week_from_a_trade_to_the_waterfall_leaves_the_ledger_in_balance(start_venue):
    venue = start_venue(path=WEEK.with_suffix(".toml"))

    await Player(read_scenario(WEEK), venue, "").play()

    with closing(sqlite3.connect(venue.data / FILE_NAME)) as store:
        entries = store.execute("SELECT source, target, asset, amount FROM ledger").fetchall()
        balances = store.execute("SELECT account, asset, amount FROM balances").fetchall()
    moved = Counter()
    for source, target, asset, amount in entries:
        moved[source, asset] -= Decimal(amount)
        moved[target, asset] += Decimal(amount)
    held = {(account, asset): Decimal(amount) for account, asset, amount in balances}
    assert held == {key: amount for key, amount in moved.items() if amount}
    assert held == {
        ("outside", "EUR"): -975_000 + 650_000,  # the opening balances, less the buy-in's cost
        ("outside", "AAA"): -200 - 50_000,
        ("outside", "BBB"): -4_000,
        ("cash:M2", "EUR"): 600_000 - 510_000 + 1_040,
        ("cash:M3", "EUR"): 5_000 + 10_000 - 1_040,
        ("collateral:M2", "EUR"): 50_000,
        ("share:M2", "EUR"): 85_000,
        ("share:M3", "EUR"): 85_000,
        ("securities:M2", "AAA"): 50_100,
        ("securities:M2", "BBB"): 4_000,
        ("securities:M3", "AAA"): 100,
    }
