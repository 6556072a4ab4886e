"""No command by a clearing member leaves it short of cover."""

import pytest

from exchange.model.commands import GiveUp
from exchange.model.events import Cleared
from exchange.model.orders import BUY, SELL
from tests.support.clearing import as_member, clearing, held, real_market
from tests.support.deals import bust
from tests.support.market import Market, accepted, only, refusal
from tests.support.options import option_market

# M3 clears through M1, and may also clear in S4 at M4. A trade of 100 at 100.00 needs 1,800.
SECOND_CLEARER = """
members.M4 = { share = 1000, collateral = 1000 }
sub_accounts.S4 = { account = "M4", trading_members = ["M3"] }
clearing.general_member_collateral = 0
"""


def traded(market, quantity=100, price="100.00", **fields):
    return only(Cleared, market.trade(quantity, price, **fields))[0].trade


def give_up(market, trade, to="S4", side=BUY, member="M1"):
    return refusal(market.apply(GiveUp(market.now, trade, side, to, "as asked", member)))


def says(market, member, line):
    return refusal(as_member(market, member, line)) or "done"


def used(market, line):
    return market.ask(f"credit {line}").partition("used ")[2].split()[0]


@pytest.mark.rule("C18", "C19", "C38")
def test_a_leg_takes_its_credit_with_it_until_it_is_cancelled():
    market = real_market(SECOND_CLEARER)
    give_up(market, traded(market, buyer="M3"))
    assert says(market, "M4", "take-up 1B") == "done"
    market.restart()

    assert (used(market, "M3"), used(market, "M3@S4")) == ("0.00", "1800.00")
    assert says(market, "M4", "withdraw M4 200.01").startswith("CREDIT_LIMIT")
    assert refusal(market.buy(12, "100.00", member="M4")).startswith("CREDIT_LIMIT")
    assert not refusal(market.buy(11, "100.00", member="M4"))

    bust(market, 1)

    assert (used(market, "M3"), used(market, "M3@S4")) == ("0.00", "0.00")


@pytest.mark.rule("C19")
def test_a_take_up_counts_open_orders_and_a_refusal_changes_nothing():
    market = real_market(SECOND_CLEARER)
    order = accepted(market.buy(20, "90.00", member="M4"))
    give_up(market, traded(market, buyer="M3"))
    before = market.snapshot()

    assert "the cover of M4 would not" in says(market, "M4", "take-up 1B")
    assert market.snapshot() == before

    market.cancel(order)
    assert says(market, "M4", "take-up 1B") == "done"


@pytest.mark.rule("C19")
def test_a_take_up_counts_the_loss_at_the_latest_price():
    market = real_market(SECOND_CLEARER)
    give_up(market, traded(market, buyer="M3"))
    market.trade(1, "97.00")

    assert "the cover of M4 would not" in says(market, "M4", "take-up 1B")  # 1,746 and 300


@pytest.mark.rule("C19", "D94")
@pytest.mark.parametrize(("symbol", "price"), [("CALL", "10.00"), ("JAN", "110.00")])
def test_a_take_up_counts_a_premium_or_a_loss(symbol, price):
    """Each costs 7,440. The future also needs 11,160 of initial margin."""
    market = option_market(SECOND_CLEARER, vi_static="none", vi_dynamic="none", credit_rate="1%")
    give_up(market, traded(market, 1, price, symbol=symbol, buyer="M3"))
    market.trade(1, "100.00", symbol="JAN")
    market.ask(f"deposit M4 {5_439.99 + 11_160 * (symbol == 'JAN'):.2f}")
    assert says(market, "M4", "take-up 1B").startswith("CREDIT_LIMIT")

    market.ask("deposit M4 0.01")

    assert says(market, "M4", "take-up 1B") == "done"


@pytest.mark.rule("C19")
def test_an_account_cannot_give_away_the_leg_that_offsets_its_risk():
    market = real_market(SECOND_CLEARER + "members.M1.share = 1000")
    give_up(market, traded(market, buyer="M3"))
    traded(market, buyer="M2", seller="M3")

    assert "the cover of M1 would not" in says(market, "M4", "take-up 1B")


@pytest.mark.rule("C18", "C19")
def test_a_leg_uses_the_credit_of_a_sub_account_that_has_no_line_for_its_trader():
    market = real_market('accounts.SEG = { member = "M1", share = 1800 }')

    assert not give_up(market, traded(market, buyer="M2", seller="M3"), "SEG", SELL)

    assert refusal(market.sell(1, "100.00", member="M1", account="SEG")).startswith("CREDIT_LIMIT")


@pytest.mark.rule("C61")
def test_a_defaulter_takes_up_nothing():
    market = real_market(SECOND_CLEARER + 'accounts.SEG = { member = "M1" }')
    trade = traded(market, buyer="M3")
    give_up(market, trade)
    market.ask("insolvent M4")
    market.ask("insolvent M1")

    assert says(market, "M4", "take-up 1B").startswith("BLOCKED")
    assert give_up(market, trade).startswith("BLOCKED")
    assert give_up(market, trade, "SEG").startswith("BLOCKED")


@pytest.mark.rule("C37", "C38")
@pytest.mark.parametrize("line", ["withdraw M2 {}", "move-collateral M2 OWN {}"])
def test_collateral_stays_for_a_loss_on_todays_trades(line):
    own = 'accounts.OWN = { member = "M2", beneficiary = "own" }'
    market = real_market(f"members.M2 = {{ share = 0, collateral = 10000 }}\n{own}")
    market.trade(100, "100.00")
    market.trade(1, "150.00", seller="M3")  # 18% of 15,000, and a loss of 5,000

    assert says(market, "M2", line.format("2300.01")).startswith("CREDIT_LIMIT")
    assert says(market, "M2", line.format("2300")) == "done"


@pytest.mark.rule("G7", "C40")
def test_net_value_cover_is_cash_and_guarantees_even_when_the_house_borrows_them():
    market = real_market('clearing.model = "net-value"\nmembers.M2.collateral = 10000')
    market.reload("fund.usual_own_funds = 0")
    market.ask("deposit M2 1000 AAA")
    market.ask("use-collateral M2 10000")
    market.trade(100, "100.00")

    assert says(market, "M2", "withdraw M2 0.01").startswith("CREDIT_LIMIT")
    assert says(market, "M2", "withdraw M2 1000 AAA") == "done"


@pytest.mark.rule("C35", "C36", "C49")
@pytest.mark.parametrize("make", [Market, real_market])
def test_a_member_gets_no_cover_from_what_it_does_not_have(make):
    market = make("members.M2 = { cash = 500, holdings = { AAA = 5 } }")

    assert says(market, "M2", "deposit M2 500.01").startswith("QUANTITY")
    assert says(market, "M2", "deposit M2 6 AAA").startswith("QUANTITY")
    assert says(market, "M2", "deposit M2 1 guarantee").startswith("NOT_PERMITTED")
    assert says(market, "M2", "open-account M2 SEG").startswith("QUANTITY")

    market.ask("pay-in M2 100000")
    for line in ("deposit M2 500", "deposit M2 5 AAA", "open-account M2 SEG"):
        assert says(market, "M2", line) == "done"
    assert held(market, "cash:M2") == held(market, "securities:M2") == {}

    market.ask("deposit M2 700")
    assert held(market, "collateral:M2") == {"AAA": 5, "EUR": "1200.00"}


@pytest.mark.rule("C60")
def test_what_overdue_trades_need_cannot_be_pledged():
    market = real_market()
    market.trade(100, "100.00")
    market.wait("5d7h")
    market.ask("pay-in M1 10001")
    market.ask("pay-in M2 101 AAA")

    assert "overdue buys need all but 1.00 EUR" in says(market, "M1", "deposit M1 1.01")
    assert "overdue sales need all but 1 AAA" in says(market, "M2", "deposit M2 2 AAA")
    assert says(market, "M2", "deposit M2 1 AAA") == "done"


@pytest.mark.rule("C31", "D40")
@pytest.mark.parametrize("line", ["open-sub-account M2 MORE", "give-limit M2 M2 10%"])
def test_credit_that_trades_have_used_cannot_go_to_another_line(line):
    market = real_market('members.M2.credit_limit = "clearing"', uncovered_inactive=True)
    market.trade(5000, "100.00")

    assert "below the 90000.00 in use" in says(market, "M2", line)

    assert says(market, "M2", "give-limit M2 M2 95000") == "done"
    assert says(market, "M2", "open-sub-account M2 MORE") == "done"


@pytest.mark.rule("D95", "C38", "C61")
def test_an_exercise_at_a_loss_needs_cover():
    market = option_market("members.M2.share = 0", vi_static="none", vi_dynamic="none")
    market.trade(1, "1.00", symbol="CALL", buyer="M2", seller="M1")
    market.trade(1, "90.00", symbol="JAN", seller="M3")
    market.ask("deposit M2 18227.99")  # the premium of 744, a loss of 7,440, and 15% of 744 x 90
    assert says(market, "M2", "exercise CALL M2 1").startswith("CREDIT_LIMIT")
    assert not clearing(market).exercise.declarations

    market.ask("deposit M2 0.01")
    assert says(market, "M2", "exercise CALL M2 1") == "done"
    assert says(market, "M2", "withdraw M2 0.01").startswith("CREDIT_LIMIT")

    market.ask("insolvent M2")
    assert says(market, "M2", "exercise CALL M2 0") == "done"
    assert says(market, "M2", "exercise CALL M2 1").startswith("BLOCKED")
