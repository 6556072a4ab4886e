import pytest

from exchange.base.units import parse_price
from exchange.model import events as ev
from exchange.model.orders import BUY
from exchange.trading.orders import access
from tests.support.deals import accept, decline, propose, stages
from tests.support.market import Market, only, refusal, story

HENEX = {"rules": "henex", "schedule": "open"}
CYPRUS = {"rules": "cyprus", "schedule": "open"}


@pytest.mark.rule("T24")
def test_a_deal_is_worth_at_least_100000_and_lapses_after_five_minutes():
    market = Market(**CYPRUS)

    assert refusal(propose(market, 1000, "99.99")).startswith("QUANTITY: its value 99990.00")
    assert stages(propose(market, 1000, "100.00", by=BUY)) == ["alleged"]
    market.restart()
    assert stages(market.wait("299s")) == []
    assert stages(market.wait("1s")) == ["lapsed"]
    assert refusal(accept(market)).startswith("UNKNOWN_TRADE")


@pytest.mark.rule("T24")
@pytest.mark.parametrize(("member", "stage"), [("M1", "declined"), ("M2", "withdrawn")])
def test_either_party_can_end_a_proposal_and_nobody_else(member, stage):
    market = Market()
    propose(market, 10, "100.00")

    assert refusal(decline(market, "M3")).startswith("UNKNOWN_TRADE")
    assert refusal(accept(market, member="M2")).startswith("NOT_PERMITTED")
    assert stages(decline(market, member)) == [stage]
    assert stages(market.wait("10m")) == []


@pytest.mark.rule("T25")
def test_a_deal_trades_only_once_approved():
    market = Market(**CYPRUS)
    propose(market, 1000, "150.00")
    assert refusal(market.operate("approve-deal 1")) == "NOT_PERMITTED: M1 has not accepted yet"

    assert stages(accept(market)) == ["agreed"]
    assert stages(market.wait("20m")) == []
    market.restart()
    waiting = "deal 1: M1 buys 1000 AAA @ 150.00 from M2; waiting for the operator"
    assert (market.ask("deals"), only(ev.Cleared, market.log)) == (waiting, [])
    assert market.ask("approve-deal D1") == "deal 1 is trade 1"
    assert market.ask("deals") == "none"


@pytest.mark.rule("T25")
@pytest.mark.parametrize(
    ("line", "stage"), [("decline-deal 1 off market", "declined"), ("close EQ", "lapsed")]
)
def test_an_agreed_deal_ends_if_declined_or_at_the_close(line, stage):
    market = Market(**CYPRUS)
    propose(market, 1000, "100.00")
    accept(market)

    assert stages(market.operate(line)) == [stage]
    assert not only(ev.Cleared, market.log)


@pytest.mark.rule("T25")
def test_a_deal_needs_continuous_trading():
    market = Market(schedule="manual")
    market.operate("pre-open EQ")
    assert refusal(propose(market, 10, "100.00")).startswith("PHASE")
    market.operate("open EQ")
    propose(market, 10, "100.00")
    market.operate("halt AAA")
    assert refusal(accept(market)).startswith("HALTED")


@pytest.mark.rule("T26")
@pytest.mark.rule("D56")
@pytest.mark.rule("D59")
def test_a_deal_leaves_the_book_the_prices_and_the_stops_alone():
    market = Market(**HENEX)
    market.sell(5, "101.00")
    market.buy(5, stop_price="102.00")
    propose(market, 10, "120.00")

    events = accept(market)

    assert story(events) == ["negotiated", "dealmoved"]
    assert only(ev.Cleared, events)[0].trade.negotiated
    assert market.book() == ["sell 5 @ 101.00"]
    state = market.venue.matcher.listings["AAA"].state
    day = state.statistics
    assert (state.last, day.high, day.volume, day.deal_volume) == (None, None, 0, 10)


@pytest.mark.rule("D57")
def test_the_seller_enters_first_and_the_terms_must_agree():
    market = Market(**HENEX)

    assert refusal(propose(market, 10, "100.00", by=BUY)).startswith("NOT_PERMITTED")
    propose(market, 10, "100.00")
    for change in ({"quantity": 9}, {"price": parse_price("100.01")}, {"symbol": "BBB"}):
        assert refusal(accept(market, **change)).startswith("INVALID")
    assert stages(accept(market)) == ["done"]
    assert stages(propose(market, 10, "100.00", seller="M1", by=BUY)) == ["done"]


@pytest.mark.rule("D58")
@pytest.mark.parametrize(
    ("quantity", "price", "code"),
    [
        (5, "100.0001", ""),
        (5, "130.00", ""),
        (4, "100.00", "QUANTITY"),
        (5, "130.0001", "PRICE_BAND"),
        (5, "100.00001", "TICK"),
    ],
)
def test_a_deal_is_within_the_limits_but_need_not_be_on_a_tick(quantity, price, code):
    market = Market(**HENEX, preagreed_min_quantity=5)

    assert (refusal(propose(market, quantity, price)) or "").split(":")[0] == code


@pytest.mark.rule("D60")
def test_a_deal_uses_credit_only_where_the_rulebook_says():
    """Ten contracts at 15% of the starting price 100.00 use 150.00."""
    henex, cash = (Market("members.M1.credit_limit = 150", **rules) for rules in (HENEX, {}))
    propose(henex, 11, "100.00")
    assert refusal(accept(henex)).startswith("CREDIT_LIMIT")
    for market in (henex, cash):
        propose(market, 10, "100.00")
        assert stages(accept(market)) == ["done"]
        assert sorted(market.venue.house.state.positions.obligations.values()) == [
            -100_000,
            -10,
            10,
            100_000,
        ]

    assert "used 150.00" in henex.ask("credit M1")
    assert "used 0.00" in cash.ask("credit M1")


def test_the_deal_of_a_member_that_is_cut_off_cannot_be_accepted():
    market = Market()
    propose(market, 10, "100.00")
    access.cut_off(market.venue.matcher, access.key(access.Scope.MEMBER, "M2"))

    assert refusal(accept(market)) == "NOT_PERMITTED: M2 cannot take this trade"


def test_a_barred_member_cannot_deal_and_the_other_is_not_told_why():
    market = Market()
    propose(market, 10, "100.00")
    access.kill(market.venue.matcher, access.key(access.Scope.MEMBER, "M2"), "unpaid fees")

    assert refusal(accept(market)) == "NOT_PERMITTED: M2 cannot take this trade"
    assert refusal(propose(market, 10, "100.00")).endswith("unpaid fees")
