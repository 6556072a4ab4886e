"""The power market that `emporion init` writes."""

from emporion.config.venue_file import load_venue
from emporion.flow.simulation.market import simulate
from tests.support.cli import emporion

MARCH = 'venue = { clock = "manual", start = 2027-03-04T11:00:00 }'


def test_init_writes_a_power_market_with_passwords_of_its_own(tmp_path):
    emporion("init", tmp_path, "--power")
    path = tmp_path / "venue.toml"

    assert list(load_venue(path).setup.markets) == ["POWER"]
    assert "-secret" not in path.read_text()
    assert "series of PEAK: GREPM" in str(emporion("check", path))


async def test_one_venue_runs_power_beside_shares(tmp_path, start_venue):
    emporion("init", tmp_path, "--power", "--shares")
    venue = start_venue(MARCH, tmp_path / "venue.toml")

    async with await venue.trader("M1") as buyer, await venue.trader("M2") as seller:
        for symbol, price in (("AAA", "10.00"), ("GREBQ227", "100.00"), ("GREBM0427C100", "2.00")):
            await seller.sell(2, symbol, price)
            await buyer.buy(2, symbol, price)
            await buyer.receive(Symbol=symbol, LastQty=2, LastPx=price)
    venue.command("advance 28d")

    listed = venue.command("series BASE")
    assert "GREBM1027" in listed
    assert "GREBQ227" not in listed
    tally = await simulate(venue, symbols=["GREBM1027"], rate=0, orders=40)
    assert tally.trades
    venue.command("delist-product BASE")
    venue.command("advance 5d")
    assert venue.command("series BASE") == "none"
