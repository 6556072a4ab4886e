import pytest

from exchange.base.units import parse_price
from exchange.model.events import Traded
from tests.support.market import Market, accepted, cyprus, henex, only, refusal, sellers, story


@pytest.mark.rule("T12", "D28")
def test_an_order_keeps_its_account_and_must_reach_the_least_quantity():
    market = cyprus(min_quantity=10)

    assert refusal(market.buy(9, "100.00")) == "QUANTITY: 9 is not at least 10"
    market.buy(10, "100.00", account="CLIENT-7")
    (trade,) = only(Traded, market.sell(10, "100.00"))
    assert (trade.buy.request.account, trade.sell.request.account) == ("CLIENT-7", "")


@pytest.mark.rule("T16")
def test_a_cyprus_market_order_takes_one_level_and_the_rest_is_cancelled():
    market = cyprus()
    for price in ("100.00", "100.00", "100.50"):
        market.sell(2, price)

    assert story(market.buy(10)) == ["accepted", *["trade 2 @ 100.00"] * 2, "cancelled 6"]


@pytest.mark.rule("D31", "D44")
def test_the_rest_of_a_henex_market_order_is_a_limit_at_its_last_fill():
    market = henex()
    market.trade(1, "100.00")
    assert story(market.buy(10)) == ["accepted", "cancelled 10"]
    market.sell(5, "100.00")
    market.sell(3, "100.50")

    events = market.buy(10)

    assert story(events) == ["accepted", "trade 5 @ 100.00", "trade 3 @ 100.50", "restated"]
    assert market.book() == ["buy 2 @ 100.50"]


@pytest.mark.rule("T17", "D31", "D33")
@pytest.mark.parametrize("preset", [cyprus, henex])
@pytest.mark.parametrize("price", ["100.00", None])
def test_an_ioc_takes_what_it_can_and_a_fok_all_or_nothing(preset, price):
    market = preset()
    market.sell(5, "100.00")

    assert story(market.buy(6, price, time_in_force="fok"))[1:] == ["cancelled 6"]
    assert story(market.buy(2, price, time_in_force="fok"))[1:] == ["trade 2 @ 100.00"]
    assert story(market.buy(6, price, time_in_force="ioc"))[1:] == [
        "trade 3 @ 100.00",
        "cancelled 3",
    ]


@pytest.mark.rule("T17")
def test_a_minimum_is_tested_once_on_entry():
    market = cyprus()
    market.sell(5, "100.00")

    assert story(market.buy(20, "100.00", minimum=6)) == ["accepted", "cancelled 20"]
    assert story(market.buy(20, "100.00", minimum=5)) == ["accepted", "trade 5 @ 100.00"]
    assert story(market.sell(1, "100.00")) == ["accepted", "trade 1 @ 100.00"]


@pytest.mark.rule("T16", "T17", "D34", "D43", "D46")
@pytest.mark.parametrize(
    ("preset", "terms", "reason"),
    [
        (cyprus, {"quantity": 3000, "minimum": 2000}, None),
        (cyprus, {"quantity": 3000, "minimum": 2001}, "QUANTITY"),
        (cyprus, {"minimum": 201}, "QUANTITY"),
        (cyprus, {"display_quantity": 10}, None),
        (cyprus, {"quantity": 201, "display_quantity": 10}, "QUANTITY"),
        (cyprus, {"display_quantity": -1}, "QUANTITY"),
        (cyprus, {"stop_price": "101.00"}, None),
        (cyprus, {"stop_price": "101.00", "price": None}, "UNSUPPORTED"),
        (henex, {"stop_price": "101.00", "price": None}, None),
        (henex, {"stop_price": "101.005"}, "TICK"),
        (henex, {"stop_price": "101.00", "stop_symbol": "ZZZ"}, "UNKNOWN_SYMBOL"),
        (henex, {"stop_price": "101.00", "time_in_force": "fok"}, "INVALID"),
        (henex, {"display_quantity": 10, "price": None}, "INVALID"),
        (henex, {"display_quantity": 10, "time_in_force": "ioc"}, "INVALID"),
        (henex, {"minimum": 5}, "UNSUPPORTED"),
        (henex, {"time_in_force": "at-open"}, "UNSUPPORTED"),
        (henex, {"time_in_force": "at-close"}, "UNSUPPORTED"),
        (henex, {"time_in_force": "period"}, "UNSUPPORTED"),
        (henex, {"time_in_force": "gtd"}, "INVALID"),
    ],
)
def test_each_preset_takes_its_own_kinds_of_order(preset, terms, reason):
    events = preset().buy(**{"quantity": 200, "price": "100.00"} | terms)

    assert story(events)[0] == (f"refused {reason}" if reason else "accepted")


@pytest.mark.rule("T18", "D34")
@pytest.mark.parametrize("preset", [cyprus, henex])
def test_the_next_peak_goes_to_the_back_of_the_queue(preset):
    market = preset()
    iceberg = accepted(market.sell(25, "100.00", display_quantity=10))
    plain = accepted(market.sell(5, "100.00"))
    market.buy(4, "100.00")
    market.restart()

    trades = only(Traded, market.buy(26, "100.00"))

    fills = [(trade.sell.id, trade.quantity) for trade in trades]
    assert fills == [(iceberg.id, 6), (plain.id, 5), (iceberg.id, 10), (iceberg.id, 5)]


@pytest.mark.rule("T17", "D34")
@pytest.mark.parametrize(
    ("preset", "outcome"),
    [(cyprus, ["trade 10 @ 100.00", "trade 5 @ 100.00"]), (henex, ["cancelled 15"])],
)
def test_hidden_quantity_counts_towards_a_fok_only_where_the_rulebook_says(preset, outcome):
    market = preset()
    market.sell(30, "100.00", display_quantity=10)

    assert story(market.buy(15, "100.00", time_in_force="fok"))[1:] == outcome


@pytest.mark.rule("T16", "D32")
@pytest.mark.parametrize("preset", [cyprus, henex])
@pytest.mark.parametrize(
    ("side", "short_of_it", "reaching"),
    [("buy", "99.99", "100.00"), ("buy", "99.99", "100.01"), ("sell", "100.01", "99.99")],
)
def test_a_stop_fires_on_a_later_trade_at_or_through_its_price(preset, side, short_of_it, reaching):
    market = preset()
    market.trade(1, "100.00")
    getattr(market, side)(5, "100.50", stop_price="100.00", member="M3")
    market.restart()

    assert story(market.trade(1, short_of_it))[2:] == []
    assert market.book() == []
    assert story(market.trade(1, reaching))[2:] == ["triggered"]
    assert market.book() == [f"{side} 5 @ 100.50"]


@pytest.mark.rule("D32")
def test_stops_enter_oldest_first_once_the_match_ends_and_fire_others():
    market = henex()
    for price in ("100.50", "101.00", "101.50", "102.00", "102.50"):
        market.sell(1, price)
    last, first, second = (
        accepted(market.buy(1, stop_price=price)).id for price in ("101.50", "101.00", "100.50")
    )
    incoming = market.buy(2, "101.00")

    buyers = [trade.buy.id for trade in only(Traded, incoming)]

    assert buyers == [accepted(incoming).id] * 2 + [first, second, last]


@pytest.mark.rule("D32", "D41")
def test_a_stop_may_watch_another_instrument_and_be_cancelled_before_it_fires():
    market = henex()
    market.sell(9, "100.00")
    kept, pulled = (accepted(market.buy(n, stop_price="2.55", stop_symbol="BBB")) for n in (2, 3))
    assert story(market.cancel(pulled)) == ["cancelled 3"]
    assert story(market.buy(1, "100.00")) == ["accepted", "trade 1 @ 100.00"]

    events = market.trade(1, "2.55", symbol="BBB")

    assert story(events) == ["accepted", "trade 1 @ 2.55", "triggered", "trade 2 @ 100.00"]
    assert only(Traded, events)[1].buy.id == kept.id


@pytest.mark.rule("D46")
@pytest.mark.parametrize(
    ("mode", "outcome", "book"),
    [
        ("none", ["trade 3 @ 100.00", "trade 1 @ 100.00"], ["sell 3 @ 100.00"]),
        ("cancel-incoming", ["cancelled 4"], ["sell 7 @ 100.00"]),
        ("cancel-resting", ["cancelled 3", "trade 4 @ 100.00"], []),
        ("cancel-both", ["cancelled 3", "cancelled 4"], ["sell 4 @ 100.00"]),
    ],
)
def test_self_trade_prevention_cancels_the_side_that_is_set(mode, outcome, book):
    market = henex() if mode == "none" else henex(self_trade_prevention=mode)
    market.sell(2, "100.00")
    market.sell(3, "100.00", member="M1")
    market.sell(4, "100.00")

    assert story(market.buy(6, "100.00")) == ["accepted", "trade 2 @ 100.00", *outcome]
    assert market.book() == book


@pytest.mark.parametrize(("mode", "can_trade"), [("cancel-incoming", 2), ("cancel-resting", 6)])
@pytest.mark.parametrize("kind", ["fok", "minimum"])
def test_a_fok_or_a_minimum_counts_only_what_can_really_trade(mode, can_trade, kind):
    market = Market(self_trade_prevention=mode)
    for quantity, member in ((2, "M2"), (3, "M1"), (4, "M2")):
        market.sell(quantity, "100.00", member=member)

    def needing(quantity):
        terms = {"time_in_force": "fok"} if kind == "fok" else {"minimum": quantity}
        return market.buy(quantity, "100.00", **terms)

    assert story(needing(can_trade + 1)) == ["accepted", f"cancelled {can_trade + 1}"]
    assert market.book() == ["sell 9 @ 100.00"]
    assert sum(trade.quantity for trade in only(Traded, needing(can_trade))) == can_trade


@pytest.mark.rule("T15", "D37", "D38")
@pytest.mark.parametrize(
    ("change", "keep_their_place"),
    [
        ({"quantity": 20}, {"standard", "henex"}),
        ({"display_quantity": 5}, {"standard", "henex"}),
        ({"account": "other"}, {"standard", "henex"}),
        ({"quantity": 40}, {"henex"}),
        ({"time_in_force": "gtc"}, {"henex"}),
        ({"display_quantity": 11}, set()),
    ],
)
@pytest.mark.parametrize("rules", ["standard", "cyprus", "henex"])
def test_which_amendments_keep_priority(rules, change, keep_their_place):
    market = Market(rules=rules, schedule="open")
    first, second = (accepted(market.sell(30, "100.00", display_quantity=10)) for _ in range(2))

    assert story(market.amend(first, **change)) == ["amended"]

    assert sellers(market.buy(1, "100.00")) == [(first if rules in keep_their_place else second).id]


@pytest.mark.rule("D38")
def test_topping_up_a_last_short_part_shows_more_and_loses_priority():
    market = henex()
    first = accepted(market.sell(10, "100.00", display_quantity=10))
    second = accepted(market.sell(10, "100.00"))
    market.buy(4, "100.00")

    market.amend(first, quantity=40)

    assert sellers(market.buy(1, "100.00")) == [second.id]


@pytest.mark.rule("D28")
def test_an_amendment_cannot_change_a_stop():
    market = henex()
    order = accepted(market.buy(5, "101.00", stop_price="101.00"))

    for change in ({"stop_price": "102.00"}, {"stop_price": None}, {"stop_symbol": "BBB"}):
        assert story(market.amend(order, **change)) == ["refused INVALID"]
    assert market.amend(order, price="102.00")[0].order.price == parse_price("102")
    assert market.book() == []


@pytest.mark.rule("D39")
def test_an_inactive_order_is_checked_and_stamped_when_its_member_activates_it():
    market = henex()
    idle = accepted(market.sell(5, "100.00", inactive=True))
    later = accepted(market.sell(1, "100.00"))
    market.restart()
    assert market.book() == ["sell 1 @ 100.00"]

    market.operate("limit M2 20")
    assert story(market.amend(idle, inactive=False)) == ["refused CREDIT_LIMIT"]
    market.operate("limit M2 1000")
    assert story(market.amend(idle, inactive=False)) == ["amended"]
    assert sellers(market.buy(2, "100.00")) == [later.id, idle.id]

    market.amend(idle, inactive=True)
    assert market.book() == []


@pytest.mark.rule("D39", "T17")
def test_an_order_with_a_minimum_cannot_be_activated_in_a_call(market):
    order = accepted(market.buy(5, "100.00", minimum=5, inactive=True))
    market.operate("interrupt AAA")

    assert story(market.amend(order, inactive=False)) == ["refused PHASE"]
