"""Clearing's prices are those of the trades that stand. AAA starts at 10.00 on 4 March 2027."""

import random

import pytest

from exchange.base.units import parse_price, show_money, show_price
from exchange.model.commands import Correct
from exchange.model.events import TradeCancelled
from tests.support.clearing import clearing, notices
from tests.support.deals import bust, past
from tests.support.market import only, refusal
from tests.support.settling import DEADLINE, depository, until

HOURS = {"schedule": {"open": "10:00", "close": "17:00"}}
MARCH = """
[instruments.MAR]
market = "EQ"
type = "future"
profile = "base"
delivery = "2027-03"
reference_price = "10.00"
closing_price = "settlement"
"""
RICH = "M1 9000000", "M2 9000000"


def prices(market, symbol="AAA"):
    """The latest price, and each close."""
    known = clearing(market).prices
    latest = known.latest(market.venue.setup.instruments[symbol])
    return show_price(latest), [show_price(each) for each in known.closes.get(symbol, {}).values()]


def correct(market, trade_id, quantity, price):
    terms = {"price": parse_price(price), "quantity": quantity}
    return market.apply(Correct(market.now, past(market, trade_id), why="a fault", **terms))


def margin(market, account):
    return show_money(clearing(market).risk.margins[account].total)


@pytest.mark.rule("D86")
def test_the_last_price_follows_each_cancellation_and_correction():
    market = depository(**HOURS)
    market.trade(1, "11.00")
    market.trade(1, "12.00")

    correct(market, 2, 1, "13.00")
    assert prices(market) == ("13.00", [])
    bust(market, 2)
    assert prices(market) == ("11.00", [])
    bust(market, 1)
    assert prices(market) == ("10.00", [])


@pytest.mark.rule("D86", "T10", "D26")
@pytest.mark.parametrize("symbol", ["AAA", "MAR"])
@pytest.mark.parametrize("seed", range(12))
def test_a_market_ends_with_the_prices_of_one_that_never_had_the_trades(symbol, seed):
    chance = random.Random(seed)
    moments = [f"03-0{day} {hour}" for day in (4, 5, 8) for hour in ("11:00", "16:50", "17:30")]
    moments.insert(3, "03-05 08:00")
    plan = [(at, chance.randint(5, 30)) for at in moments if "10" < at[6:] < "17"]
    plan = [each for each in plan if chance.random() < 0.6] or plan[:1]
    wrong = {
        number: (chance.choice(moments[moments.index(at) :]), chance.choice([None, 7]))
        for number, (at, _) in enumerate(plan, 1)
        if chance.random() < 0.6
    }
    market, twin = (depository(MARCH, *RICH, **HOURS) for _ in range(2))

    for moment in moments:
        until(market, moment), until(twin, moment)
        for number, (at, price) in enumerate(plan, 1):
            when, instead = wrong.get(number, (None, price))
            if at == moment:
                market.trade(2, f"{price}.00", symbol=symbol)
                if instead:
                    twin.trade(2, f"{instead}.00", symbol=symbol)
            if when == moment and instead != price:
                market.restart()
                events = correct(market, number, 2, "7.00") if instead else bust(market, number)
                assert not refusal(events)

    assert prices(market, symbol) == prices(twin, symbol)
    references = (each.venue.matcher.listings[symbol].reference for each in (market, twin))
    assert len(set(references)) == 1


@pytest.mark.rule("D86", "C22")
def test_margin_and_the_bulletin_drop_a_close_that_later_days_carried_on():
    market = depository("members.M1.collateral = 100000", **HOURS)
    market.trade(1000, "10.00")
    market.trade(1, "100.00", buyer="M2", seller="M2")
    until(market, "03-08 11:00")
    assert margin(market, "M2") == "108000.00"  # 18% of 100,000, and a loss of 90,000

    (event,) = only(TradeCancelled, bust(market, 2))

    bulletins = event.bulletin, *event.later_bulletins
    assert [show_price(each.price.price) for each in bulletins] == ["10.00", "10.00"]
    assert (margin(market, "M1"), margin(market, "M2")) == ("1800.00", "1800.00")
    until(market, "03-08 17:30")
    assert prices(market) == ("10.00", ["10.00"] * 3)


@pytest.mark.rule("D86", "T11")
def test_a_corrected_close_is_carried_across_an_ex_date():
    actions = '[[instruments.AAA.actions]]\nrecord_date = 2027-03-09\ndividend = "1.00"'
    market = depository(actions, **HOURS)
    market.trade(1, "20.00")
    until(market, "03-08 11:00")

    bust(market, 1)

    assert prices(market) == ("9.00", ["10.00", "9.00"])


@pytest.mark.rule("D86", "T11")
def test_a_corrected_close_is_carried_across_an_ex_date_that_a_new_cycle_would_move():
    actions = '[[instruments.AAA.actions]]\nrecord_date = 2027-03-09\ndividend = "1.00"'
    market = depository(actions, **HOURS)
    market.trade(1, "20.00")
    until(market, "03-05 11:00")
    market.ask("set market EQ settlement_days=1")

    bust(market, 1)
    until(market, "03-05 23:00")

    assert prices(market) == ("9.00", ["10.00", "9.00"])


@pytest.mark.rule("D86")
def test_a_market_that_opens_twice_in_a_day_drops_its_first_close():
    market = depository('venue.clock = "wall"', schedule="open")
    market.trade(1, "20.00")
    market.ask("close EQ")
    market.ask("open EQ")

    bust(market, 1)

    assert prices(market) == ("10.00", ["10.00"])
    market.ask("close EQ")
    assert prices(market) == ("10.00", ["10.00"])


@pytest.mark.rule("C67")
def test_a_buy_in_ignores_a_cancelled_trade():
    market = depository("", "M1 50000", **HOURS)
    market.trade(1000, "10.00")
    until(market, "03-10 10:30")
    market.trade(1, "90.00", seller="M1")
    bust(market, 2)

    (buy_in,) = (text for text in notices(until(market, DEADLINE)) if "buy-in" in text)

    assert buy_in.endswith("1000 AAA at 10.00, a loss of 0.00")


@pytest.mark.rule("C69")
def test_a_share_that_is_suspended_in_the_morning_is_not_bought_in_at_noon():
    market = depository("", "M1 50000", **HOURS)
    market.trade(1000, "10.00")
    until(market, "03-10 08:00")
    market.ask("suspend AAA")

    told = " ".join(notices(until(market, DEADLINE)))

    assert ("buy-in" in told, "cash compensation for 1000 AAA" in told) == (False, True)


@pytest.mark.rule("C21", "C30")
def test_margin_and_limits_follow_a_suspension_and_its_end():
    market = depository("members.M4 = { collateral = 50000, share = 0 }", **HOURS)
    market.trade(1000, "10.00", buyer="M4")
    until(market, "03-05 11:00")

    def state():
        return margin(market, "M4"), show_money(market.venue.matcher.credit["M4"].limit)

    assert state() == ("1800.00", "48200.00")
    market.ask("suspend AAA")
    assert state() == ("10000.00", "40000.00")  # 8% and 92%
    market.ask("reinstate AAA")
    assert state() == ("1800.00", "48200.00")


@pytest.mark.rule("C29")
def test_a_suspension_of_pledged_shares_brings_a_call():
    market = depository("members.M4 = { share = 0, holdings = { BBB = 2000 } }", **HOURS)
    market.ask("deposit M4 2000 BBB")
    market.trade(1000, "10.00", buyer="M4")
    until(market, "03-05 11:00")

    told = notices(market.operate("suspend BBB"))

    assert told == ["margin call: account M4 needs 1800.00 before it next trades"]
    assert market.venue.matcher.credit["M4"].limit == 0


@pytest.mark.rule("D87", "D86")
def test_the_price_before_a_suspension_is_that_of_the_trades_that_stand():
    market = depository(MARCH, *RICH, **HOURS)
    market.trade(1, "12.00", symbol="MAR")
    market.trade(1, "40.00", symbol="MAR")
    until(market, "03-05 11:00")
    market.ask("suspend MAR")
    market.ask("settlement-price MAR 50.00")
    until(market, "03-08 11:00")
    bust(market, 2)

    assert "MAR settles in cash at 12.00" in notices(until(market, "04-02 11:00"))


@pytest.mark.rule("D87")
def test_clearing_hears_of_a_bond_that_matures_before_any_close():
    bill = 'market = "EQ", type = "bill", reference_price = "99.90", maturity = 2027-03-10'
    market = depository(f"instruments.BILL = {{ {bill} }}", **HOURS)
    assert clearing(market).prices.suspended == []

    until(market, "03-05 10:00")

    assert clearing(market).prices.suspended == ["BILL"]


def test_a_symbol_that_is_listed_again_has_no_old_price_or_suspension():
    market = depository(**HOURS)
    market.ask("suspend BBB")
    until(market, "03-04 17:30")

    market.reload(without=["instruments.BBB"])
    market.reload('instruments.BBB = { market = "EQ", reference_price = "7.00" }')

    assert (prices(market, "BBB"), clearing(market).prices.suspended) == (("7.00", []), [])
