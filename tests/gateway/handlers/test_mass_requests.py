import pytest


async def mass_cancel(trader, cl_ord_id, kind, **named):
    trader.send("q", ClOrdID=cl_ord_id, MassCancelRequestType=kind, **named)
    return await trader.receive("r")


async def mass_status(trader, kind, **named):
    await trader.drain()
    trader.send("AF", MassStatusReqID="S", MassStatusReqType=kind, **named)
    return [(each[37], each[911], each[912]) for each in await trader.drain()]


@pytest.mark.rule("D12")
@pytest.mark.parametrize("version", ["4.4", "5.0sp2"])
async def test_mass_status_mass_cancel_and_the_kill_switch(start_venue, version):
    venue = start_venue(f'sessions.M1.fix = "{version}"')
    trader, other = await venue.trader("M1"), await venue.trader("M2")
    await trader.buy(1, "AAA", "9.90")
    await trader.sell(1, "AAA", "10.10")
    await trader.buy(1, "BBB", "2.50")
    await trader.sell(1, "BBB", "2.55")
    await other.buy(1, "AAA", "9.80")
    assert await mass_status(trader, 1, Symbol="AAA") == [("1", "2", "N"), ("2", "2", "Y")]

    assert (await mass_cancel(trader, "a", 1, Symbol="AAA", Side="2"))[533] == "1"
    assert (await mass_cancel(trader, "b", 6, TradingSessionID="EQ", Side="1"))[533] == "2"
    assert (await mass_cancel(trader, "c", 1, Symbol="ZZZ"))[532] == "1"
    assert (await mass_cancel(trader, "d", 3))[532] == "0"
    assert (await mass_cancel(trader, "a", 7))[58].startswith("DUPLICATE_ID")
    assert (await mass_cancel(trader, "e", 7, Text="kill switch"))[533] == "1"

    assert await mass_status(trader, 7) == [("NONE", "0", "Y")]
    assert await mass_status(other, 7) == [("5", "1", "Y")]
    assert "kill switch" in (await trader.buy(1, "AAA", "9.90"))[58]
    venue.command("release M1")
    assert (await trader.buy(1, "AAA", "9.90")).kind == "new"
    assert (await mass_cancel(trader, "f", 7))[533] == "1"
