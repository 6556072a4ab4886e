"""The data behind the console's pages."""

import json
from types import SimpleNamespace

from emporion.console.views import LIVE, STORED
from tests.support.market import Market


def look(market, name, **params):
    source = SimpleNamespace(venue=market.venue, now=market.now, sessions=list, refusals=list)
    return json.loads(json.dumps(LIVE[name](source, params)))


def test_the_market_shows_the_change_since_the_close():
    market = Market()
    market.trade(10, "98.50")
    (row,) = look(market, "market", find="aa")["instruments"]
    assert (row["last"], row["change"], row["percent"]) == ("98.50", "-1.50", "-1.50")
    assert (row["volume"], row["value"]) == (10, "985.00")


def test_a_countdown_runs_to_the_end_of_the_later_halt():
    market = Market()
    market.ask("halt AAA 5m")
    market.ask("halt BBB")
    market.ask("halt EQ 10m")
    view = look(market, "market")
    timed, open_ended = view["instruments"]
    assert timed["until"] - view["clock"]["now"] == 600_000
    assert open_ended["until"] is None


def test_the_ladder_stops_at_ten_levels():
    market = Market()
    for cents in range(12):
        market.buy(5, f"99.{cents:02}")
    bids = look(market, "instrument", symbol="AAA")["bids"]
    assert [level["price"] for level in bids] == [f"99.{n:02}" for n in range(11, 1, -1)]
    assert look(market, "instrument", symbol="ZZZ")["symbol"] is None


def test_an_auction_shows_its_curves_and_looking_changes_nothing():
    market = Market()
    market.ask("interrupt AAA")
    market.buy(30, "101.00")
    market.buy(20, "99.00")
    market.sell(10, "99.00")
    market.sell(40, "101.00")
    before = market.snapshot()
    assert look(market, "instrument", symbol="AAA")["auction"] == {
        "price": "101.00",
        "volume": 30,
        "curve": [
            {"price": "99.00", "demand": 50, "supply": 10},
            {"price": "101.00", "demand": 30, "supply": 50},
        ],
    }
    assert market.snapshot() == before


def test_credit_shows_the_limit_and_the_kill_switch():
    market = Market()
    market.ask("limit M1 5000")
    market.ask("kill member M2")
    credit = {row["name"]: row for row in look(market, "members")["credit"]}
    assert (credit["M1"]["limit"], credit["M1"]["barred"]) == ("5000.00", None)
    assert (credit["M2"]["limit"], credit["M2"]["barred"]) == (None, "kill switch")


async def test_stored_views_find_trades_messages_and_obligations(venue):
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    await seller.sell(30, "AAA", "10.00")
    await buyer.buy(10, "AAA", "10.00", ClOrdID="first")
    await buyer.buy(20, "AAA", "10.00", ClOrdID="second")

    assert [t["quantity"] for t in STORED["trades"](venue.data, {"symbol": "AAA"})] == [20, 10]
    assert STORED["trades"](venue.data, {"symbol": "BBB"}) == []

    (order,) = STORED["log"](venue.data, {"session": "M1", "find": "35=D clordid=second"})
    assert (order["type"], order["direction"]) == ("NewOrderSingle", "in")
    assert ["54", "Side", "1 (Buy)"] in order["fields"]
    assert STORED["log"](venue.data, {"session": "M2", "find": "clordid=second"}) == []
    assert STORED["log"](venue.data, {"find": "logon"})
    assert STORED["log"](venue.data, {"find": "m1-secret"}) == []

    rows = STORED["clearing"](venue.data, {})["obligations"]["rows"]
    owed = {row["asset"]: row["amount"] for row in rows if row["member"] == "M1"}
    assert owed == {"AAA": "30", "EUR": "-300.00"}
