import pytest

from exchange.base.units import parse_price
from exchange.model import events as ev
from exchange.model.commands import Correct, Reassign
from exchange.model.orders import BUY
from tests.support.deals import accept, ask_to_cancel, bust, decline, past, stages
from tests.support.market import Market, accepted, only, refusal

HENEX = {"rules": "henex", "schedule": "open"}


def placement(market):
    """All that a trade changes."""
    state, house = market.venue.matcher.listings["AAA"].state, market.venue.house
    credit = [market.ask(f"credit {member}") for member in ("M1", "M2")]
    positions = sorted((p.quantity, p.value) for p in house.state.positions)
    return (
        state.statistics,
        state.last,
        state.reference,
        credit,
        house.state.positions.obligations,
        positions,
    )


def after_trades(*trades, **rules):
    market = Market(**rules)
    for quantity, price in trades:
        market.trade(quantity, price)
    return market


@pytest.mark.rule("D85")
@pytest.mark.rule("D86")
@pytest.mark.parametrize("rules", [{}, HENEX])
@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("gone", range(4))
def test_a_cancelled_trade_leaves_all_as_if_it_had_never_been(rules, closed, gone):
    trades = [(10, "100.00"), (20, "101.00"), (30, "99.00"), (40, "100.50")]
    market = after_trades(*trades, **rules)
    without = after_trades(*trades[:gone], *trades[gone + 1 :], **rules)
    if closed:
        market.operate("close EQ")
        without.operate("close EQ")

    bust(market, gone + 1)
    market.restart()

    assert placement(market) == placement(without)
    assert market.venue.house.state.prices.closes == without.venue.house.state.prices.closes


@pytest.mark.rule("D86")
def test_a_cancelled_fill_is_not_offered_again():
    market = Market()
    order = accepted(market.buy(100, "100.00"))
    market.sell(30, "100.00")

    [event] = only(ev.TradeCancelled, bust(market, 1))

    assert (event.buy.filled, event.buy.leaves, event.buy.request.quantity) == (0, 70, 70)
    assert (event.sell.filled, event.sell.leaves, event.sell.status) == (0, 0, "cancelled")
    market.amend(order, price="99.00")
    assert market.book() == ["buy 70 @ 99.00"]


def test_a_corrected_trade_leaves_all_as_if_it_had_been_made_so():
    market = after_trades((10, "100.00"), (20, "102.00"))

    def correct(quantity, price):
        return market.apply(Correct(market.now, past(market, 2), quantity, parse_price(price), ""))

    assert refusal(correct(21, "102.00")).startswith("QUANTITY")
    correct(15, "99.00")

    assert placement(market) == placement(after_trades((10, "100.00"), (15, "99.00")))


@pytest.mark.rule("D85")
def test_a_trade_can_be_cancelled_until_it_settles():
    market = after_trades((10, "100.00"), (20, "100.00"))  # on a Thursday, for Tuesday
    market.wait("5d")
    assert refusal(bust(market, 1)) is None
    market.wait("1d")
    before = market.snapshot()

    assert (
        refusal(bust(market, 2))
        == "TOO_LATE: trade 2 has settled, or has been prepared for settlement"
    )
    assert market.snapshot() == before


@pytest.mark.rule("T27")
def test_both_parties_must_agree_within_five_minutes_of_the_close():
    market = after_trades(*[(10, "100.00")] * 3, rules="cyprus", schedule="open")
    market.wait("2h")
    ask_to_cancel(market, 1)
    market.operate("close EQ")
    market.wait("4m")
    market.restart()
    ask_to_cancel(market, 2)
    assert refusal(bust(market, 2, by_consent=True)) == "NOT_PERMITTED: M2 has not accepted yet"
    assert stages(accept(market)) == ["agreed"]

    assert stages(market.wait("61s")) == ["lapsed"]
    assert refusal(ask_to_cancel(market, 3)).startswith("TOO_LATE")
    assert refusal(bust(market, 1, by_consent=True)).startswith("UNKNOWN_TRADE")
    assert stages(bust(market, 2, by_consent=True)) == ["done"]


@pytest.mark.rule("D82")
def test_a_request_comes_within_ten_minutes_and_consent_within_thirty():
    market = after_trades(*[(10, "100.00")] * 4, **HENEX)
    market.wait("10m")
    assert refusal(ask_to_cancel(market, 1, "M3")).startswith("UNKNOWN_TRADE")
    ask_to_cancel(market, 1)
    assert stages(decline(market, "M2")) == ["declined"]
    ask_to_cancel(market, 2)
    ask_to_cancel(market, 3)
    market.wait("1s")
    assert refusal(ask_to_cancel(market, 4)).startswith("TOO_LATE")

    market.wait("29m58s")
    assert stages(accept(market)) == ["agreed"]
    assert stages(market.wait("1s")) == ["lapsed"]
    assert stages(market.operate("decline-cancel 3 it would harm clearing")) == ["declined"]
    assert not only(ev.TradeCancelled, market.log)


@pytest.mark.rule("D83")
@pytest.mark.parametrize(
    ("old", "new", "allowed"),
    [
        ("INV1", "INV2", True),
        ("OWN", "ERROR", True),
        ("INV1", "ERROR", True),
        ("INV1", "OWN", False),
        ("", "INV1", False),
        ("MM", "OWN", False),
    ],
)
def test_a_trade_moves_between_investors_or_to_the_error_account(old, new, allowed):
    market = Market()
    market.trade(10, "100.00", account=old)

    events = market.apply(Reassign(market.now, past(market, 1), BUY, new, "M1"))

    assert (refusal(events) is None) is allowed
    accounts = {key.trading_member: key.investor for key in market.venue.house.state.positions}
    assert accounts == {"M1": new if allowed else old, "M2": old}


@pytest.mark.rule("D8")
def test_an_account_changes_only_on_the_trade_date_and_by_its_owner():
    market = Market()
    market.trade(10, "100.00", account="INV1")

    def move(member):
        return refusal(market.apply(Reassign(market.now, past(market, 1), BUY, "INV2", member)))

    assert move("M2").startswith("NOT_PERMITTED")
    market.wait("1d")
    assert move("M1").startswith("TOO_LATE")
