"""Each kind of change to a key: what it converts, and when it is refused."""

import pytest

from exchange.base.change import Change
from exchange.base.units import parse_price
from exchange.model.commands import Bust, Correct, GiveUp
from exchange.model.events import Announced, Cleared, Noticed
from exchange.model.orders import BUY
from exchange.venue.key_changes import CHECKS
from tests.support import deals
from tests.support.clearing import clearing, held, notices
from tests.support.market import Market, only, refusal
from tests.support.settling import MANUAL, depository, until
from tools.settings_table import SECTIONS

BOND = """
[instruments.BND]
market = "EQ"
type = "bond"
reference_price = "100"
maturity = 2030-06-15
coupon = "5%"
"""
FUTURE = """
[instruments.APR]
market = "EQ"
type = "future"
reference_price = "100"
profile = "base"
delivery = "2027-04"
"""


def traded(market, *terms, **fields):
    return deals.past(market, only(Cleared, market.trade(*terms, **fields))[0].trade.id)


def test_every_key_says_what_a_change_does():
    unclassed = [name for each in SECTIONS for name, key in each.keys.items() if not key.change]

    assert unclassed == []


def test_every_kind_that_speaks_of_refusal_has_a_check():
    words = ("refused", "cannot")
    refusable = {each for each in Change if any(w in each.explanation.lower() for w in words)}

    assert refusable - {Change.RESTART} == set(CHECKS)  # the server checks its own keys


@pytest.mark.rule("D71")
@pytest.mark.parametrize("place", ["instruments.AAA", "markets.EQ", "markets.EQ.types.share"])
def test_a_credit_rate_measures_todays_trades_again(place):
    market = Market(general_risk="20%", specific_risk="0%")
    first = traded(market, 10, "100.00")
    market.trade(4, "101.00", buyer="M2", seller="M1")

    market.reload(f'{place}.credit_rate = "10%"')
    market.restart()
    assert "trades 140.00" in market.ask("credit M2")  # 10% of 14 at 100.00

    market.apply(Bust(market.now, first, "mistake"))
    assert "trades 40.00" in market.ask("credit M2")

    market.reload(without=[f"{place}.credit_rate"])
    assert "trades 80.80" in market.ask("credit M2")  # 20% of 404.00


def test_a_snapshot_with_one_measure_estimates_the_other(market):
    market.trade(10, "100.00")
    state = market.venue.snapshot()
    state.matcher.other_measure = {}
    market.exchange = type(market.exchange)(state)

    market.ask("set instrument AAA credit_rate=10%")

    assert "trades 100.00" in market.ask("credit M2")


@pytest.mark.parametrize("assumed", ["true", "false"])
def test_a_bust_and_a_give_up_find_legs_booked_under_the_other_delivery_rule(assumed):
    market = Market(f'clearing.assume_delivery = {assumed}\naccounts.A1.member = "M1"')
    one, two = traded(market, 10, "100.00"), traded(market, 5, "100.00")
    market.reload(f"clearing.assume_delivery = {'false' if assumed == 'true' else 'true'}")
    three = traded(market, 3, "100.00")
    market.restart()

    assert not refusal(market.apply(GiveUp(market.now, two.trade, BUY, "A1", "error")))
    market.wait("1d")
    for each in (one, two, three):
        assert not refusal(market.apply(Bust(market.now, each, "mistake")))
    assert list(clearing(market).positions) == []
    market.wait("1d")
    assert clearing(market).earlier_rules == {}


@pytest.mark.rule("D60")
@pytest.mark.parametrize(("was", "now"), [("true", "false"), ("false", "true")])
def test_a_cancelled_deal_gives_back_the_credit_that_it_took_and_no_more(was, now):
    market = Market(deal_uses_credit=was, credit_rate="10%", deal_min_value=0)
    market.trade(1, "100.00")
    deals.propose(market, 500, "100.00")
    deals.accept(market)
    market.ask(f"set market EQ deal_uses_credit={now}")

    assert not refusal(deals.bust(market, 2))

    assert "trades 10.00" in market.ask("credit M1")
    assert [each.quantity for each in clearing(market).positions] == [1, 1]


@pytest.mark.rule("C59")
@pytest.mark.parametrize(
    ("settings", "without"),
    [("", ["instruments.BBB"]), ("", ["investors.I1"]), ('investors.I1.operator = "M1"', [])],
)
def test_an_open_instruction_keeps_its_instrument_and_its_account(settings, without):
    market = Market('investors.I1.operator = "M2"')
    market.ask(
        "instruct account=I1 counterparty=M1 direction=deliver payment=free reason=gift quantity=7"
        " security=BBB trade_date=2027-03-04 settles=2027-03-05 place=CSD"
    )

    assert "open instruction" in refusal(market.reload(settings, without=without))


@pytest.mark.rule("C10")
def test_a_corrected_trade_keeps_the_settlement_cycle_that_it_was_made_under():
    market = Market(settlement_days=3)
    past = traded(market, 10, "100.00")
    market.reload("markets.EQ.settlement_days = 0")
    market.wait("1d")

    events = market.apply(Correct(market.now, past, 10, parse_price("101"), "mistake"))

    assert [str(each.settlement_date) for each in only(Cleared, events)] == ["2027-03-09"]


@pytest.mark.parametrize(
    "change", ["face_value = 1000", 'coupon = "1%"', "frequency = 2", "maturity = 2031-06-15"]
)
def test_a_bonds_terms_wait_until_its_trades_settle(change):
    market = Market(BOND)
    market.trade(10, "100", symbol="BND")
    before = market.snapshot()

    assert "trades settle" in refusal(market.reload(f"instruments.BND.{change}"))
    assert market.snapshot() == before
    market.wait("7d")
    assert not refusal(market.reload(f"instruments.BND.{change}"))


def test_a_face_value_cannot_change_under_an_order_a_holding_or_a_pledge():
    market = depository(BOND)
    change = "set instrument BND face_value=1000"
    market.buy(1, "99", symbol="BND")
    assert "open orders" in refusal(market.operate(change))
    market.wait("1d")

    market.ask("pay-in M1 5 BND")
    assert "securities:M1 holds" in refusal(market.operate(change))
    market.ask("deposit M2 5 BND")
    market.ask("pay-out M1 5 BND")
    assert "collateral:M2 holds" in refusal(market.operate(change))


def test_a_held_bonds_coupon_changes_until_its_ex_date_and_is_never_paid_twice():
    market = depository(BOND.replace("06-15", "03-16"), "M1 10 BND")
    market.ask("set instrument BND coupon=6%")
    until(market, "03-12 10:00")
    assert "ex-date has begun" in refusal(market.operate("set instrument BND coupon=7%"))
    until(market, "03-17 10:00")

    assert held(market, "cash:M1") == {"EUR": "60.00"}
    assert "has been paid" in refusal(market.operate("set instrument BND maturity=2030-04-16"))
    assert "would mature" in refusal(market.operate("set instrument BND maturity=2027-03-16"))
    market.ask("set instrument BND maturity=2031-03-16 coupon=7%")


def test_a_traded_share_may_become_a_warrant_but_nothing_else(market):
    market.trade(1, "100.00")

    future = "set instrument AAA type=future profile=base delivery=2027-04"
    assert "instruments.AAA.type" in refusal(market.operate(future))
    market.ask("set instrument AAA type=warrant")


def test_a_contracts_terms_cannot_change_under_an_order_unless_they_mean_nothing_to_it():
    market = Market(FUTURE)
    market.buy(1, "99", symbol="APR")

    assert "open orders" in refusal(market.operate("set instrument APR delivery=2027-Q2"))
    market.ask("set instrument APR peak_start=9")


@pytest.mark.rule("T11")
class TestActions:
    DIVIDEND = '{ record_date = 2027-03-10, dividend = "1" }'

    def gone_ex(self):
        market = depository(f"instruments.AAA.actions = [{self.DIVIDEND}]", "M1 100 AAA")
        until(market, "03-08 11:00")
        assert "reference 9.00" in market.ask("status AAA")
        return market

    @pytest.mark.parametrize(
        "actions", ["", DIVIDEND.replace('"1"', '"2"'), DIVIDEND.replace("03-10", "03-19")]
    )
    def test_one_that_has_gone_ex_stays(self, actions):
        events = self.gone_ex().reload(f"instruments.AAA.actions = [{actions}]")

        assert "has gone ex" in refusal(events)

    @pytest.mark.parametrize("day", ["03-01", "03-09", "03-10"])
    def test_one_whose_ex_date_has_begun_is_not_added(self, day):
        late = f'{{ record_date = 2027-{day}, split = "2:1" }}'

        events = self.gone_ex().reload(f"instruments.AAA.actions = [{self.DIVIDEND}, {late}]")

        assert "too late" in refusal(events)

    @pytest.mark.parametrize("change", ["settlement_days = 0", "at_depository = false"])
    def test_it_is_paid_once_though_its_ex_date_moves(self, change):
        market = self.gone_ex()
        assert not refusal(market.reload(f"instruments.AAA.{change}"))
        until(market, "03-12 11:00")

        assert not refusal(market.reload("instruments.AAA.actions = []"))
        assert "reference 9.00" in market.ask("status AAA")
        assert held(market, "cash:M1") == {"EUR": "100.00"}

    def test_members_are_told_of_one_that_the_file_drops(self, market):
        market.ask("dividend AAA 2 2027-03-18")

        events = market.reload(f"instruments.AAA.actions = [{self.DIVIDEND}]")

        assert [each.text for each in only(Announced, events)] == [
            "AAA: the dividend of 2.00 for 2027-03-18 will not take place"
        ]


@pytest.mark.rule("C11")
class TestTimetable:
    def failing(self):
        market = depository(MANUAL, "M1 1000")
        market.trade(100, "10.00")
        until(market, "03-09 15:00")
        return market

    @pytest.mark.parametrize(
        "change",
        [
            'clearing = { cycles_at = ["10:00", "14:00"], cut_off_at = "14:00" }',
            'venue.timezone = "Asia/Dubai"',
            'venue.timezone = "Pacific/Kiritimati"',  # where it is tomorrow already
        ],
    )
    def test_a_step_whose_new_time_has_passed_is_taken_at_once(self, change):
        market = self.failing()

        assert not refusal(market.reload(change))

        assert str(clearing(market).defaults.members["M2"].since) == "2027-03-09"

    def test_a_step_that_moves_later_is_not_taken_again(self):
        market = depository("", "M1 2000", "M2 200 AAA")
        market.trade(100, "10.00")
        assert "positions made final: 1" in notices(until(market, "03-04 18:10"))

        market.reload('clearing = { finalise_at = "19:00", risk_at = "19:30" }')
        market.restart()
        market.trade(100, "10.00")

        assert only(Noticed, until(market, "03-04 23:00")) == []
        until(market, "03-05 10:00")
        market.trade(1, "10.00")
        assert "positions made final: 1" in notices(until(market, "03-05 19:00"))

    def test_a_step_at_midnight_is_taken(self):
        times = 'stage_a_at = "00:00", cut_off_at = "00:00", cycles_at = ["00:00"]'
        market = Market(f"clearing = {{ {times} }}")
        market.trade(1, "100.00")

        until(market, "03-09 10:00")

        assert list(clearing(market).positions) == []


@pytest.mark.rule("C37")
def test_a_clients_collateral_cannot_become_its_members():
    market = Market('accounts.A1 = { member = "M1", collateral = 500 }')

    assert "client's collateral" in refusal(market.reload('accounts.A1.beneficiary = "own"'))
    market.ask("withdraw A1 500")
    assert not refusal(market.reload('accounts.A1.beneficiary = "own"'))


@pytest.mark.rule("C71")
def test_a_defaulter_cannot_shield_an_account_of_its_own():
    market = depository(MANUAL + 'accounts.A2 = { member = "M2", beneficiary = "own" }', "M1 1000")
    market.trade(100, "10.00")
    until(market, "03-09 17:00")

    assert "in default" in refusal(market.reload('accounts.A2.beneficiary = "client"'))


@pytest.mark.rule("C36")
def test_a_pledged_currency_keeps_a_rate():
    market = Market('clearing.exchange_rates.USD = "1.10"')
    market.ask("deposit M1 1100 USD")

    assert not refusal(market.reload('clearing.exchange_rates.USD = "1.20"'))
    events = market.reload(without=["clearing.exchange_rates"])
    assert "USD cannot be removed while collateral:M1" in refusal(events)


@pytest.mark.rule("C30")
def test_a_new_clearer_frees_no_credit_and_must_cover_the_open_orders():
    market = Market(
        'members.M3.credit_limit = "clearing"\nmembers.M2.share = 100', general_risk="20%"
    )
    move = "set member M3 clearer=M2"
    market.trade(10, "100.00", buyer="M3")
    assert "use the limit of M1" in refusal(market.operate(move))
    market.wait("1d")

    market.buy(100, "99.00", member="M3")
    assert "would not cover" in refusal(market.operate(move))
    market.ask("deposit M2 5000")
    market.ask(move)
    assert {each.member for each in clearing(market).positions if each.side is BUY} == {"M1"}
