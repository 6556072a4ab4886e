import random
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from emporion.offline.standalone import Standalone
from exchange.base.refusal import Refusal
from exchange.base.units import parse_price, show_money
from exchange.clearing.capture_state import Offer
from exchange.clearing.default import procedure
from exchange.model.dropcopy import ClosingPrice, Party, TradeRecord
from exchange.model.events import Cleared
from exchange.model.orders import BUY
from exchange.venue import leg_moves
from tests.support.clearing import REAL, clearing, notices
from tests.support.market import Market, only, refusal

FREE = {"daily_limit": "none", "vi_static": "none", "vi_dynamic": "none", "tick": "0.01"}
PARTS = {"JAN": "2027-01", "FEB": "2027-02", "MAR": "2027-03"}
PARTS |= {f"Q{n}": f"2027-Q{n}" for n in (2, 3, 4)}


def series(symbol, delivery, price="95.00", kind='type = "future"'):
    terms = f'{kind}, profile = "base", delivery = "{delivery}", reference_price = "{price}"'
    return f'instruments.{symbol} = {{ market = "EQ", {terms} }}\n'


MARCH = series("MAR", "2027-03")
CALL = series("CALL", "2027-04", "3.00", 'type = "option", right = "call", strike = "90"')


class House:
    """The clearing house alone, which is told of trades and settlement prices."""

    def __init__(self, settings, start):
        self.setup = Market(settings, start=f"{start} 10:00", **FREE).venue.setup
        self.alone = Standalone(self.setup, date.fromisoformat(start), settling=True)
        self.house, self.clearing = self.alone.house, self.alone.house.state
        self.trades = 0

    def trade(self, quantity, price, buyer="M1", seller="M2", symbol="MAR"):
        self.trades += 1
        timeline, members = self.clearing.timeline, self.setup.members
        size = self.setup.instruments[symbol].terms.size
        value = int((Decimal(price) * quantity * size).quantize(1, "ROUND_HALF_UP"))
        parties = (Party(name, members[name].clearer, "", 0, "") for name in (buyer, seller))
        terms = symbol, "EUR", parse_price(price), quantity, value
        record = TradeRecord(self.trades, timeline.now, timeline.today, *terms, *parties)
        self.house.capture(record)
        return record

    def close(self, price, symbol="MAR", suspended=False):
        today = self.clearing.timeline.today
        self.house.mark(ClosingPrice(today, symbol, parse_price(price), suspended))

    def next_day(self):
        self.clearing.prices.traded.clear()  # so that no last trade stands for a price
        self.alone._go_to(self.setup.calendar.after(self.clearing.timeline.today))

    def load(self, price):
        terms = self.setup.instruments["MAR"].terms
        hours = terms.load.hours(terms.delivery)
        self.clearing.day_ahead.hours.put((hour, parse_price(price)) for hour in hours)
        self.clearing.changed()
        self.house.announce()

    def cash(self, day=None):
        owed = self.clearing.positions.obligations.items()
        day = day or self.clearing.timeline.today
        return {key.member: net for key, net in owed if key.trade_date == day}

    def today(self, member="M1"):
        return show_money(self.cash().get(member, 0))


@pytest.mark.rule("D90")
def test_the_variation_margin_example():
    house = House(MARCH, "2027-03-29")
    house.trade(10, "95.00")
    house.close("96.50")
    assert (house.today(), house.today("M2")) == ("11145.00", "-11145.00")
    house.next_day()
    house.trade(4, "95.10", "M2", "M1")
    house.close("94.20")
    assert house.today() == "-14414.20"
    house.next_day()
    house.next_day()
    house.load("97.35")
    house.close("94.20")
    assert house.today() == "14042.70"
    assert not house.house.holds("MAR")


@pytest.mark.rule("D91", "D92")
def test_the_cascade_example():
    listed = series("Y", "2027", "100.00") + "".join(series(*each) for each in PARTS.items())
    house = House(listed, "2026-12-29")
    house.trade(2, "100.00", symbol="Y")
    house.close("100.00", "Y")
    for symbol, price in zip(PARTS, ("112", "108", "96", "88", "102", "106"), strict=True):
        house.close(price, symbol)
    assert house.house.net_positions("M1") == dict.fromkeys(PARTS, 2)
    assert (house.today(), house.today("M2")) == ("5588.00", "-5588.00")


@pytest.mark.rule("D91")
def test_a_series_cascades_on_a_day_without_any_close():
    house = House(series("Y", "2027") + "".join(series(*e) for e in PARTS.items()), "2026-12-28")
    house.trade(2, "95.00", symbol="Y")
    house.next_day()
    house.next_day()
    assert house.house.net_positions("M2") == dict.fromkeys(PARTS, -2)


@pytest.mark.rule("D90")
def test_an_expiry_waits_for_its_hours_and_pays_when_they_come():
    house = House(MARCH, "2027-03-30")
    trade = house.trade(1, "95.00")
    for _ in range(3):
        house.next_day()
    missing = "day-ahead hours missing: 743, the first at 2027-03-01 00:00 CET"
    assert f"MAR waits for its final price: {missing}" in notices(house.alone.events)
    house.load("-5.00")
    assert house.today() == "-74300.00"
    with pytest.raises(Refusal, match="MAR has expired"):
        house.house.reverse(trade)


@pytest.mark.rule("D87")
def test_a_suspended_future_expires_at_its_last_price_before_the_suspension():
    house = House(MARCH, "2027-03-29")
    house.trade(1, "95.00")
    house.close("96.00")
    house.next_day()
    house.close("99.00", suspended=True)
    house.next_day()
    house.next_day()
    house.load("50.00")
    house.close("99.00", suspended=True)
    assert house.today() == "-2229.00"  # 743 x (96 - 99)


@pytest.mark.rule("D89", "D94")
def test_delisting_pays_options_and_futures_out_in_cash():
    house = House(series("APR", "2027-04") + CALL, "2027-03-04")
    house.trade(2, "3.00", symbol="CALL")
    house.trade(1, "94.00", symbol="APR")
    assert house.today() == "-4320.00"  # the premium: 2 x 720 x 3
    house.house.delist(["APR", "CALL"])
    assert house.today() == "3600.00"  # and 2 x 720 x (95 - 90), and 720 x (95 - 94)
    assert house.house.net_positions("M1") == {}


@pytest.mark.rule("D90")
@pytest.mark.parametrize("seed", range(8))
def test_margin_sums_to_zero_each_day_and_to_the_final_difference_in_all(seed):
    draw = random.Random(seed)
    house = House(MARCH + 'members.M4 = { credit_limit = "unlimited" }', "2027-03-15")
    kept, totals = [], Counter()
    while (day := house.clearing.timeline.today) <= date(2027, 4, 1):
        for _ in range(draw.randrange(12) if day < date(2027, 3, 31) else 0):
            price = Decimal(draw.randrange(-200_000, 1_500_000)) / 10_000
            if kept and draw.random() < 0.2:
                house.house.reverse(kept.pop(draw.randrange(len(kept))))
            elif draw.random() < 0.25:
                house.close(f"{price:.2f}")
            else:
                sides = draw.choices(["M1", "M2", "M3", "M4"], k=2)
                kept.append(house.trade(draw.randint(1, 9), str(price), *sides))
        if day == date(2027, 3, 31):
            house.load("97.35")
        house.next_day()
        assert sum(house.cash(day).values()) == 0
        totals.update(house.cash(day))
    expected = Counter()
    for trade in kept:
        gain = trade.quantity * 743 * 9735 - trade.value
        expected.update({trade.buyer.clearer: gain})
        expected.subtract({trade.seller.clearer: gain})
    assert totals == expected
    assert not house.house.holds("MAR")


@pytest.mark.rule("D60", "D90")
def test_cash_shows_after_the_close_and_is_due_the_next_day():
    market = Market(REAL + MARCH + "members.M1.cash = 5_000", **FREE)
    events = market.trade(10, "95.00", symbol="MAR")
    market.trade(1, "94.50", symbol="MAR")
    assert only(Cleared, events)[0].settlement_date == date(2027, 3, 5)
    assert market.ask("obligations") == "none"
    market.venue.house.mark(ClosingPrice(date(2027, 3, 4), "MAR", parse_price("94.50")))
    market.restart()
    assert market.ask("obligations").splitlines() == [
        "2027-03-04 2027-03-05 M1 EUR -3715.00",
        "2027-03-04 2027-03-05 M2 EUR 3715.00",
    ]
    assert market.ask("holdings").splitlines() == ["M1 M1 MAR +11", "M2 M2 MAR -11"]


@pytest.mark.rule("D70", "D90")
def test_a_member_that_cannot_pay_is_blocked_and_closed_out_while_the_other_is_paid():
    house = House(REAL + MARCH + "members.M1 = { cash = 7_150, collateral = 50_000 }", "2027-03-04")
    house.trade(10, "95.00")
    house.close("90.00")
    house.next_day()
    house.next_day()
    assert house.clearing.cash_of("M2") == 37_150_00
    assert house.cash(date(2027, 3, 4)) == {"M1": -30_000_00}
    house.close("89.00")
    house.next_day()
    assert "M1" in house.house.blocked
    assert house.house.net_positions("M1") == {}
    assert house.clearing.ledger.balance("collateral:M1", "EUR") == (50_000 - 30_000 - 7_430) * 100
    house.close("88.00")
    house.next_day()
    house.next_day()
    assert house.clearing.cash_of("M2") == 10 * 743 * 7 * 100
    assert house.clearing.ledger.holdings("house:advance") == {}
    assert house.clearing.ledger.holdings("house:settlement") == {}


@pytest.mark.rule("D70", "D71")
@pytest.mark.parametrize("model", ["margin", "net-value"])
def test_initial_margin_covers_futures_and_short_options(model):
    listed = series("APR", "2027-04") + CALL + f'clearing.model = "{model}"'
    market = Market(listed, **FREE)
    market.trade(2, "95.00", symbol="APR")
    market.trade(1, "6.00", symbol="CALL")
    market.wait("1d")
    margins = clearing(market).risk.margins
    assert margins["M1"].initial == 20_520_00  # 15% of 2 x 720 x 95
    assert margins["M2"].total == 20_520_00 + 10_260_00 + 720 * 6_00
    assert clearing(market).risk.opening["M1"] == 20_520_00 + 720 * 6_00  # and the premium


@pytest.mark.rule("D70")
@pytest.mark.parametrize(("right", "strike"), [("call", 90), ("put", 100)])
def test_a_short_option_that_last_traded_below_its_intrinsic_value_is_margined_at_that_value(
    right, strike
):
    """With the future at 95.00, each option is 5.00 in the money."""
    kind = f'type = "option", right = "{right}", strike = "{strike}"'
    market = Market(series("APR", "2027-04") + series("OPT", "2027-04", "2.00", kind), **FREE)
    market.trade(3, "2.00", symbol="OPT")

    market.wait("1d")

    on_the_future = 30_780_00  # 15% of 3 x 720 x 95
    assert clearing(market).risk.margins["M2"].total == on_the_future + 3 * 720 * 5_00


@pytest.mark.rule("D23")
def test_the_venue_file_cannot_strand_a_holding():
    market = Market(MARCH, **FREE)
    market.trade(1, "95.00", symbol="MAR", buyer="M3")
    assert "open positions" in refusal(market.reload(without=["instruments.MAR"]))
    assert "value of open" in refusal(market.reload('instruments.MAR.profile = "peak"'))
    assert "members.M3" in refusal(market.reload(without=["members.M3"]))
    assert "members.M2" in refusal(market.reload(without=["members.M2"]))


@pytest.mark.rule("C18")
def test_a_leg_that_was_given_up_is_taken_back_from_its_new_account():
    account = 'accounts.CLIENTS = { member = "M1", collateral = 50_000 }\n'
    market = Market(MARCH + account + "clearing.corrections_enabled = true", **FREE)
    trade = only(Cleared, market.trade(1, "95.00", symbol="MAR"))[0].trade
    leg_moves.give_up(market.venue, Offer(trade, BUY, "CLIENTS", "allocation"), "M1")
    assert market.ask("holdings CLIENTS") == "CLIENTS M1 MAR +1"
    market.wait("1d")
    market.venue.house.reverse(trade)
    assert market.ask("holdings") == "none"


@pytest.mark.rule("D90")
def test_a_month_is_settled_when_its_market_closes_on_expiry_day():
    market = Market(MARCH + series("MAY", "2027-05"), start="2027-03-30 10:00", **FREE)
    market.trade(1, "95.00", symbol="MAR")
    market.wait("2d")
    clearing(market).day_ahead.finals["MAR"] = parse_price("96.00")
    market.ask("close EQ")
    assert "2027-04-01 2027-04-02 M1 EUR 743.00" in market.ask("obligations")


@pytest.mark.rule("D70", "D98")
def test_an_option_that_was_closed_out_is_still_exercised_for_its_buyer():
    house = House(series("APR", "2027-04") + CALL, "2027-03-25")
    house.trade(1, "5.00", symbol="CALL")
    procedure.close_out(house.clearing, "M2")
    house.next_day()
    house.next_day()
    assert house.cash(date(2027, 3, 26)) == {"M1": 3600_00, "(house)": -3600_00}
    assert house.house.net_positions("M1") == {"APR": 1}
