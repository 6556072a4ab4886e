import pytest

from exchange.clearing.default.declaration import declare
from exchange.model.orders import BUY
from tests.support import deals
from tests.support.clearing import as_member, clearing, held, real_market
from tests.support.market import Market, refusal

ACCOUNTS = """
accounts.SEG = { member = "M1", collateral = "500.00" }
sub_accounts.S2 = { account = "M2", trading_members = ["M3"] }
operators.BANK = { cash = "10.00" }
investors.ANNA = { operator = "M2", holdings = { BBB = 5 } }
"""


def holders(market):
    return [(p.member, p.sub_account) for p in clearing(market).positions]


@pytest.mark.rule("C1")
@pytest.mark.parametrize(
    ("member", "least", "category"), [("M1", 1_000_000, "general"), ("M2", 200_000, "direct")]
)
def test_minimum_capital(member, least, category):
    market = Market(f"members.{member}.capital = {least}")

    assert f"{member} {category}" in market.ask("clearing-members")
    assert refusal(market.reload(f"members.{member}.capital = {least - 1}")) == (
        f"INVALID: members.{member}.capital: a {category} clearing member needs {least}.00"
    )


@pytest.mark.rule("C1", "C6", "C13")
def test_orders_and_deals_choose_between_two_general_members():
    market = real_market(ACCOUNTS)

    market.trade(1, "100.00", buyer="M3", seller="M1", account="S2")
    deals.propose(market, 100, "100.00", buyer="M3", seller="M1")
    deals.accept(market, account="S2")

    assert holders(market) == [("M2", "S2"), ("M1", "M1")] * 2


@pytest.mark.rule("C61", "C64")
def test_a_blocked_member_may_buy_what_it_failed_to_deliver_by_a_block_trade():
    market = real_market("members.M1.cash = 1_000_000")
    market.trade(100, "100.00")
    market.wait("6d")  # 10:00 on T+4

    assert (
        refusal(deals.propose(market, 101, "100.00", buyer="M2", seller="M1", by=BUY))[:7]
        == "BLOCKED"
    )
    assert refusal(deals.propose(market, 100, "100.00", buyer="M2", seller="M1", by=BUY)) is None


def test_a_blocked_member_makes_no_deal():
    market = real_market()
    declare(clearing(market), "M2", "a fail", block=True)
    market.venue.follow_clearing()

    assert refusal(deals.propose(market, 100, "100.00")).startswith("BLOCKED")


@pytest.mark.rule("C3")
def test_a_declaration_lasts_for_a_day():
    market = Market("members.M1.declares_daily = true")
    assert refusal(market.buy(1, "100.00", member="M3")).startswith("CREDIT_LIMIT")
    assert "has not declared" in refusal(deals.propose(market, 100, "100.00", seller="M3"))

    as_member(market, "M1", "clear-for M1 M3")
    market.restart()
    assert not refusal(market.buy(1, "100.00", member="M3"))

    market.wait("1d")
    assert refusal(market.buy(1, "100.00", member="M3")).startswith("CREDIT_LIMIT")


@pytest.mark.rule("C4")
def test_a_resignation_takes_thirty_days_and_waits_for_settlement():
    market = Market('members.M2.collateral = "700.00"\nfund.period_months = "none"')
    assert as_member(market, "M2", "resign M2")[-1].text == "M2 resigns on 2027-04-03"
    market.wait("29d")
    market.trade(1, "100.00")  # on Friday, to settle on Wednesday
    market.sell(1, "101.00", time_in_force="gtc")
    assert market.book()

    market.wait("5d")
    assert market.book() == []
    assert refusal(market.sell(1, "100.00")).startswith("CREDIT_LIMIT")
    assert held(market, "collateral:M2") == {"EUR": "700.00"}

    market.wait("1d")
    assert held(market, "collateral:M2") == held(market, "share:M2") == {}


@pytest.mark.rule("C4")
def test_a_default_during_the_notice_keeps_the_share_for_a_month():
    market = Market()
    market.ask("resign M2")
    market.wait("20d")
    market.wait("13h59m")
    # The default is still in force on the morning of 25 March.
    declare(clearing(market), "M2", "a fail", block=False)

    market.wait("29d")
    assert held(market, "share:M2")
    market.wait("4d")
    assert held(market, "share:M2") == {}


@pytest.mark.rule("C5", "C7")
def test_a_segregated_account_closes_once_nothing_uses_it():
    market = Market("members.M1.cash = 100000")
    as_member(market, "M1", "open-account M1 SEG")
    assert held(market, "share:SEG") == {"EUR": "100000.00"}
    market.buy(1, "100.00", account="SEG")

    assert "open orders" in refusal(as_member(market, "M1", "close-account SEG"))
    market.sell(1, "100.00")
    assert "until its trades settle" in refusal(as_member(market, "M1", "close-account SEG"))
    market.wait("6d")
    assert "not M2's" in refusal(as_member(market, "M2", "close-account SEG"))
    assert not refusal(as_member(market, "M1", "close-account SEG"))
    assert held(market, "share:SEG") == {}
    assert not refusal(market.wait("5d"))


@pytest.mark.rule("C8")
def test_porting_a_main_share_needs_both_members_and_the_house():
    market = real_market('members.M1.share = "70000.00"')
    line = "port-account M1 M2 NEW"

    assert "held for M1" in refusal(as_member(market, "M1", f"{line} M3"))
    as_member(market, "M1", line)
    assert "M2 must apply first" in refusal(market.operate(line))
    as_member(market, "M2", line)
    market.restart()
    market.ask(line)

    assert (held(market, "share:M1"), held(market, "share:NEW")) == ({}, {"EUR": "70000.00"})
    market.trade(1, "100.00", seller="M3", account="NEW")
    assert holders(market) == [("M2", "NEW"), ("M2", "M2")]


@pytest.mark.rule("C8")
def test_athens_ports_a_main_share_to_any_beneficiary():
    market = real_market("clearing.port_to_any_beneficiary = true")

    assert not refusal(as_member(market, "M1", "port-account M1 M2 NEW M3"))


@pytest.mark.parametrize(
    ("settings", "without", "facts"),
    [
        ("", "accounts.SEG", "accounts.SEG: it cannot be removed while it holds collateral"),
        ("", "sub_accounts.S2", "sub_accounts.S2: it cannot be removed until its trades settle"),
        ("", "operators.BANK", "operators.BANK: its cash account cannot be removed"),
        ("", "investors.ANNA", "investors.ANNA: it cannot be removed while it holds securities"),
        ("", "instruments.BBB investors.ANNA.holdings", "while securities:ANNA holds it"),
        ('members.M1.clearer = "M2"\nmembers.M3.clearer = "M2"', "accounts", "go on clearing"),
        ('sub_accounts.S2.account = "M1"', "", "S2.account: it cannot change"),
        ('accounts.SEG.member = "M2"', "", "only by port-account"),
        ("members.M1.cash = 5", "", "members.M1.cash: an opening balance counts only when"),
        ("investors.ANNA.holdings.BBB = 6", "", "investors.ANNA.holdings: an opening balance"),
        ('clearing.model = "net-value"', "", "clearing.model: these records were made with margin"),
    ],
)
def test_an_edit_strands_nothing(settings, without, facts):
    market = real_market(ACCOUNTS)
    market.trade(1, "100.00", buyer="M3", seller="M1", account="S2")
    before = market.snapshot()

    assert facts in refusal(market.reload(settings, without=without.split()))
    assert market.snapshot() == before
