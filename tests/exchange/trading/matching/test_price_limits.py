import pytest

from exchange.base.ticks import read_ticks
from tests.support.market import Market, accepted, cyprus, henex, refusal, story

TABLE = {"0": "0.001", "0.50": "0.01", "100": "0.05"}


def limits(market):
    return market.ask("status AAA").partition("limits ")[2].partition(",")[0]


def priced(reference):
    return f'instruments.AAA.reference_price = "{reference}"'


@pytest.mark.rule("T6")
def test_the_days_first_reference_picks_a_shares_tick_for_the_whole_day():
    market = cyprus(priced("0.49"))
    assert story(market.trade(1, "0.505")) == ["accepted", "trade 1 @ 0.505"]
    assert story(market.buy(1, "0.501", time_in_force="gtc")) == ["accepted"]

    market.operate("close EQ")

    assert "cancelled 1" in story(market.operate("open EQ"))
    assert refusal(market.buy(1, "0.495")) == "TICK: 0.495 is not on the tick of 0.01"


@pytest.mark.rule("T6")
@pytest.mark.parametrize(("kind", "tick"), [("bond", "0.0001"), ("bill", "0.00001")])
def test_bonds_and_bills_have_finer_ticks(kind, tick):
    assert cyprus().venue.setup.markets["EQ"].rules_by_kind[kind].tick == read_ticks(tick)


@pytest.mark.parametrize(
    ("price", "taken"),
    [("0.499", True), ("0.501", False), ("99.99", True), ("100.01", False), ("100.05", True)],
)
def test_a_tick_table_gives_each_price_the_tick_of_its_row(price, taken):
    market = Market(tick=TABLE, daily_limit="none")

    assert story(market.buy(1, price)) == ["accepted" if taken else "refused TICK"]


@pytest.mark.rule("D61")
def test_each_limit_is_rounded_inward_to_the_tick_of_its_own_row():
    assert limits(Market(priced("99.99"), tick=TABLE)) == "70.00-129.95"  # 69.993 to 129.987


@pytest.mark.parametrize(
    ("table", "cause"),
    [({"1": "0.01"}, 'starts at "0"'), ({"0": "0.03", "1": "0.05"}, "not on the ticks either")],
)
def test_a_tick_table_must_cover_every_price_and_join_up(table, cause):
    with pytest.raises(ValueError, match=cause):
        read_ticks(table)


@pytest.mark.rule("T7", "T8", "T10")
def test_the_band_moves_to_the_opening_price_and_then_to_the_close():
    market = cyprus(schedule="manual")
    market.operate("pre-open EQ")
    assert refusal(market.buy(1, "110.01")) == "PRICE_BAND: 110.01 is above the upper limit 110.00"
    market.buy(7, "90.00", time_in_force="day")
    market.trade(1, "105.00")

    assert "cancelled 7" in story(market.operate("open EQ"))
    assert limits(market) == "94.50-115.50"
    market.trade(1, "115.00")
    assert limits(market) == "94.50-115.50"

    for _ in ("the next day", "and after a day with no trade"):
        market.operate("close EQ")
        market.operate("pre-open EQ")
        assert limits(market) == "103.50-126.50"
        market.operate("open EQ")
        assert limits(market) == "103.50-126.50"


@pytest.mark.rule("D30", "D40")
def test_a_henex_order_outside_the_limits_is_kept_inactive_unless_it_is_immediate():
    market = henex()
    market.sell(5, "100.00")

    events = market.buy(5, "130.01")

    assert story(events) == ["accepted", "deactivated"]
    assert market.book() == ["sell 5 @ 100.00"]
    for time_in_force in ("ioc", "fok"):
        assert story(market.buy(5, "130.01", time_in_force=time_in_force)) == ["refused PRICE_BAND"]
    assert story(market.amend(accepted(events), price="130.00")) == ["amended", "trade 5 @ 100.00"]


@pytest.mark.rule("D62")
@pytest.mark.parametrize(
    ("side", "edge", "widened"),
    [("buy", "130.00", "70.00-140.00"), ("sell", "70.00", "60.00-130.00")],
)
def test_a_stepped_limit_widens_on_the_side_that_stays_pressed(side, edge, widened):
    market = henex(limit_steps=True)
    press = getattr(market, side)
    order = accepted(press(1, edge))
    market.wait("10m")
    market.cancel(order)
    press(1, edge)  # the wait starts again
    market.restart()

    market.wait("14m59s")
    assert limits(market) == "70.00-130.00"
    market.wait("1s")
    assert limits(market) == widened


@pytest.mark.rule("D62")
def test_a_fixed_limit_stays():
    market = henex()
    market.buy(1, "130.00")
    market.wait("1h")

    assert limits(market) == "70.00-130.00"
