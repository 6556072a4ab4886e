"""Seeded weeks of trades, cancellations, fails and defaults, audited from the ledger's entries."""

import re
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from exchange.clearing.settlement import cycles
from exchange.model.events import Cleared
from tests.support.clearing import clearing, notices
from tests.support.deals import accept, bust, propose
from tests.support.market import Market, only, refusal
from tests.support.settling import members
from tests.support.sizes import slow

VENUE = """
instruments.AAA.reference_price = "10.00"
instruments.CCC = { market = "EQ", reference_price = "10.00", settlement_days = 0 }
members.M1.share = 300
members.M2 = { share = 100, collateral = 50 }
accounts.S = { member = "M2", share = 50 }
operators.BANK.cash = 2000
investors.I = { operator = "BANK", holdings = { AAA = 150 } }
""" + members("X", "Y")
CLEARERS, SYMBOLS = ["M1", "M2", "X", "Y"], ["AAA", "AAA", "BBB", "CCC"]
UNBANDED = {"daily_limit": "none", "vi_static": "none", "vi_dynamic": "none", "tick": "0.001"}
HOUSE = ["house:advance", "house:settlement", "cash:(house)", "blocked:(house)"]
DELIVERY = re.compile(r"position (\d+) to (\d+)")


class Week:
    def __init__(self, seed, settings):
        self.random = Random(seed)
        # The twin takes the same commands, and is restarted from its snapshot as it goes.
        self.market, self.twin = (Market(VENUE + settings, **UNBANDED) for _ in range(2))
        apply = self.market.apply

        def apply_to_both(command):
            events = apply(command)
            assert self.twin.apply(command) == events
            self.audit()
            return events

        self.market.apply = apply_to_both
        self.balances, self.reached, self.trades, self.read = Counter(), set(), [], 0

    def step(self):
        market, pick, number = self.market, self.random.choice, self.random.randint
        member, symbol, price = pick(CLEARERS), pick(SYMBOLS), f"{number(6000, 15000) / 1000:.3f}"
        match self.random.choices(range(7), (8, 1, 1, 4, 7, 3, 1))[0]:
            case 0:
                quantity = number(1, 200)
                for enter in (market.sell, market.buy):
                    trader, code = pick([*CLEARERS, "M3"]), pick(["", "", "I", "S"])
                    events = enter(quantity, price, member=trader, symbol=symbol, account=code)
                    self.trades += [each.trade.id for each in only(Cleared, events)]
                market.operate("purge EQ")
            case 1:
                buyer, seller = self.random.sample(CLEARERS, 2)
                if not refusal(propose(market, number(1, 99), price, buyer=buyer, seller=seller)):
                    self.trades += [each.trade.id for each in only(Cleared, accept(market))]
            case 2 if self.trades:
                if not refusal(bust(market, self.trades.pop())):
                    self.reached.add("cancellation")
            case 3:
                what = pick([f"{number(1, 3000)}", f"{number(1, 150)} {symbol}"])
                market.operate(f"{pick(['pay-in', 'pay-in', 'pay-out'])} {member} {what}")
            case 4:
                market.wait(pick(["1h", "2h", "5h", "11h", "1d", "1d", "4d"]))
            case 5 if not clearing(market).rules.assume_delivery:
                covers = [
                    f"{c} {member} {symbol} {price}" for c in ("buy-in", "sell-out", "compensate")
                ]
                others = ("insolvent", "solvent", "solvent", "close-out", "waterfall")
                suspensions = ["suspend BBB", "reinstate BBB", "settle", "day-end"]
                market.operate(pick([*covers, *suspensions, *(f"{c} {member}" for c in others)]))
            case 6:
                market.operate(f"settle-block {pick(self.trades or [1])}")
        if self.random.random() < 0.1:
            self.twin.restart()
            assert self.twin.snapshot() == market.snapshot()

    def audit(self):
        house = clearing(self.market)
        for entry in house.ledger.entries[self.read :]:
            self.balances[entry.source, entry.asset] -= entry.amount
            self.balances[entry.target, entry.asset] += entry.amount
            assert entry.amount > 0
            if entry.source not in ("outside", "house:advance", "house:income"):
                assert self.balances[entry.source, entry.asset] >= 0, entry
            if entry.memo == "rounding":
                assert entry.amount <= 2
            if (found := DELIVERY.fullmatch(entry.memo)) and int(found[2]) in house.positions.by_id:
                self.reached.add("partial delivery")
        self.read = len(house.ledger.entries)
        # The entries alone explain every balance, so each asset sums to zero.
        kept = house.ledger.state.balances
        assert {key: n for key, n in self.balances.items() if n} == {
            (account, asset): n for account in kept for asset, n in kept[account].items()
        }
        blocked = Counter()
        for each in house.positions:
            assert 0 <= each.reserved <= each.quantity
            blocked[f"blocked:{each.securities_account}", each.symbol] += each.reserved
        assert +blocked == {k: n for k, n in self.balances.items() if n and "blocked:" in k[0]}
        if any(each.owed_to_shares for each in house.defaults.members.values()):
            self.reached.add("step 5")

    def finish(self):
        market = self.market
        market.operate("reinstate BBB")
        market.wait("14d")
        for trade in sorted({each.block_trade for each in clearing(market).positions} - {0}):
            market.ask(f"drop-block {trade}")
        for _ in range(3):
            for member in CLEARERS:
                for symbol in ("AAA", "BBB", "CCC"):
                    market.operate(f"buy-in {member} {symbol} 12")
                    market.operate(f"sell-out {member} {symbol} 8")
                market.operate(f"waterfall {member}")
            market.wait("4d")
        for member in CLEARERS:
            market.operate(f"waterfall {member}")
            market.ask(f"pay-in {member} 10000000")
        told = " ".join(notices(market.log))
        self.reached |= {word for word in ("buy-in", "sell-out", "compensation") if word in told}
        assert not list(clearing(market).positions)
        assert not clearing(market).settlement.batches
        assert not any(clearing(market).ledger.holdings(a) for a in [*HOUSE, "securities:(house)"])


@pytest.fixture
def paid_for(monkeypatch):
    """Delivery against payment, checked after each batch's turn in each cycle.

    Per batch and operator: the value of what the entries delivered to it is no more than the
    value of what they took from it, plus its sales that stand blocked, plus the cash that they
    took from it, net. Only who owns a position, and its unit price, come from outside the entries.
    A cent per entry is allowed for rounding. The house answers for itself in `finish`.
    """
    settle, sums = cycles._settle, Counter()

    def checked(house, batch, with_cash):
        before = cycles.open_in(house, batch)
        legs = {p.id: (p.settler, Fraction(p.value, p.quantity)) for p in before}
        key, start = (batch.trade_date, batch.settles), len(house.ledger.entries)
        settle(house, batch, with_cash)
        if house is not checked.watched():
            return
        for entry in house.ledger.entries[start:]:
            if found := DELIVERY.fullmatch(entry.memo):
                for number, sign in zip(found.groups(), (1, -1), strict=True):
                    participant, price = legs[int(number)]
                    sums[key, participant] += sign * price * entry.amount + 1
            elif entry.target == "house:settlement":
                sums[key, entry.source.removeprefix("cash:")] += entry.amount
            elif entry.source == "house:settlement":
                sums[key, entry.target.removeprefix("cash:")] -= entry.amount
        for participant in {participant for participant, _ in legs.values()} - {"(house)"}:
            pledged = [
                legs[p.id][1] * p.reserved + 1
                for p in before
                if p.reserved and p.settler == participant
            ]
            assert sums[key, participant] + sum(pledged) >= 0

    pair_off = cycles.pair_off

    def paired(house, batch, positions, with_cash):
        """A buy and a sale in one account settle against each other with no entry."""
        before = [(p, p.quantity, Fraction(p.value, p.quantity)) for p in positions]
        pair_off(house, batch, positions, with_cash=with_cash)
        moved = Counter()
        for p, quantity, price in before:
            if (done := quantity - p.quantity) and house is checked.watched():
                sums[(batch.trade_date, batch.settles), p.settler] += 1 - p.side * done * price
                moved[p.securities_account, p.symbol] += p.side * done
        assert not any(moved.values())

    def watch(market):
        sums.clear()
        checked.watched = lambda: clearing(market)

    monkeypatch.setattr(cycles, "_settle", checked)
    monkeypatch.setattr(cycles, "pair_off", paired)
    return watch


def run(seed, settings, paid_for):
    week = Week(seed, settings)
    paid_for(week.market)
    for _ in range(120):
        week.step()
    week.finish()
    return week


@pytest.mark.rule("C55", "C56", "C57", "C66", "C71")
@pytest.mark.parametrize("seeds", [5, slow(16)])
def test_nothing_is_lost_or_given_away(seeds, paid_for):
    variants = [
        "",
        "clearing.auto_cover = false",
        "clearing.partial_delivery = false",
        "clearing.name_accounts = false",
    ]
    reached = set()
    for seed in range(seeds):
        settings = f"clearing.assume_delivery = false\n{variants[seed % len(variants)]}"
        reached |= run(seed, settings, paid_for).reached

    assert reached >= {"partial delivery", "cancellation", "buy-in", "sell-out", "step 5"}


@pytest.mark.parametrize("seed", range(3))
def test_nobody_fails_where_delivery_is_assumed(seed, paid_for):
    week = run(seed, "", paid_for)

    assert not [text for text in notices(week.market.log) if "default" in text]
