import pytest

from exchange.model import events as ev
from exchange.model.commands import CancelQuotes, Withdraw
from tests.support.market import Market, henex, only, refusal, story
from tests.support.quoting import LICENCE, quote

pytestmark = pytest.mark.rule("D36")


def open_sizes(market):
    return [order.leaves for order in market.venue.matcher.orders.values()]


def test_a_new_quote_amends_the_old_and_never_trades_with_it():
    market = henex()
    assert story(quote(market, "99.00", "100.00")) == ["accepted", "accepted"]
    assert story(quote(market, "100.50", "101.00")) == ["amended", "amended"]
    assert story(quote(market, "98.00", "99.00")) == ["amended", "amended"]
    assert open_sizes(market) == [5, 5]
    assert story(market.operate("close EQ"))[:2] == ["expired 5", "expired 5"]


def test_a_requote_restores_the_sizes_whatever_has_traded():
    market = henex()
    quote(market, "99.00", "101.00")
    market.sell(2, "99.00")
    market.buy(5, "101.00", member="M2")
    market.restart()
    assert story(quote(market, "99.00", "101.00")) == ["amended", "accepted"]
    assert open_sizes(market) == [5, 5]


@pytest.mark.rule("D38")
@pytest.mark.parametrize(("size", "first"), [(4, "M1"), (5, "M1"), (6, "M3")])
def test_a_side_keeps_its_place_unless_it_grows(size, first):
    market = henex()
    quote(market, "99.00", "101.00")
    market.buy(5, "99.00", member="M3")
    quote(market, "99.00", "102.00", size)
    (trade,) = only(ev.Traded, market.sell(1, "99.00"))
    assert trade.buy.request.member == first


@pytest.mark.parametrize(
    ("bid", "ask", "size", "code"),
    [
        ("100.00", "100.00", 5, "INVALID"),
        ("99.50", "100.005", 5, "TICK"),
        ("99.50", "900.00", 5, "PRICE_BAND"),
        ("99.50", "100.50", -1, "QUANTITY"),
    ],
)
def test_a_fault_in_one_side_changes_neither(bid, ask, size, code):
    market = henex()
    quote(market, "99.00", "101.00")
    before = market.snapshot()
    assert story(quote(market, bid, ask, 5, size)) == [f"refused {code}"]
    assert market.snapshot() == before


def test_credit_must_cover_both_sides_together():
    """Each contract holds 10% of 100.00, so 100.00 covers ten."""
    market = henex('members.M1.credit_limit = "100.00"', credit_rate="10%")
    assert story(quote(market, "99.00", "101.00", 6, 5)) == ["refused CREDIT_LIMIT"]
    assert not refusal(quote(market, "99.00", "101.00", 2, 8))
    assert not refusal(quote(market, "99.00", "101.00", 8, 2))


def test_a_quote_is_one_message_to_the_throttle():
    market = henex(max_orders_per_second=1)
    assert not refusal(quote(market, "99.00", "101.00"))
    assert story(quote(market, "99.00", "102.00")) == ["refused THROTTLE"]


def test_one_side_cannot_be_replaced_by_itself():
    market = henex()
    bid = only(ev.Accepted, quote(market, "99.00", "101.00"))[0].order
    assert "send a new quote" in refusal(market.amend(bid, price="102.00"))


@pytest.mark.parametrize(
    "pull",
    [
        lambda market: market.apply(CancelQuotes(market.now, "M1")),
        lambda market: market.apply(CancelQuotes(market.now, "M1", ("AAA", "AAA"))),
        lambda market: market.apply(Withdraw(market.now, "M1", "mass cancel", asked=True)),
        lambda market: market.apply(Withdraw(market.now, "M1", "disconnected", "M1")),
        lambda market: market.operate("kill member M1"),
    ],
)
def test_every_way_of_pulling_orders_takes_quotes(pull):
    market = henex()
    quote(market, "99.00", "101.00")
    quote(market, "98.00", "102.00", 7, member="M2")
    pull(market)
    assert open_sizes(market) == [7, 7]


@pytest.mark.rule("D76")
def test_where_makers_are_licensed_only_they_may_quote():
    market = Market(LICENCE)
    assert story(quote(market, "99.00", "101.00", member="M2")) == ["refused NOT_PERMITTED"]
    assert not refusal(quote(market, "2.49", "2.51", member="M2", symbol="BBB"))
    assert not refusal(quote(market, "99.00", "101.00"))


@pytest.mark.rule("D75")
@pytest.mark.parametrize(
    ("licence", "amendments", "breach"), [("", 1, True), (LICENCE, 1, False), (LICENCE, 2, True)]
)
def test_a_quote_counts_double_and_a_maker_has_ten_times_the_ratio(licence, amendments, breach):
    market = henex(licence, otr_max=1)
    for _ in range(1 + amendments):
        quote(market, "99.00", "101.00")
    market.apply(CancelQuotes(market.now, "M1"))
    (measured,) = only(ev.ConductMeasured, market.operate("close EQ"))
    assert (measured.activity.orders, measured.breach) == (2 + 4 * amendments + 2, breach)
