import asyncio
import signal
import subprocess
import sys

import pytest

from emporion.flow.simulation.market import simulate
from tests.support.sizes import slow


async def book_becomes(operator, wanted):
    async with asyncio.timeout(20):
        while not wanted(book := await operator.command("book AAA")):
            await asyncio.sleep(0.01)
    return book


def deep(book):
    return book.count("buy") >= 4 and book.count("sell") >= 4


def working(venue):
    return [
        o for o in venue.report("orders") if o["status"] not in ("filled", "cancelled", "expired")
    ]


@pytest.mark.slow
async def test_one_seed_gives_the_same_orders_and_none_is_refused_or_left(start_venue):
    runs = []
    for seed in (7, 7, 8):
        venue = start_venue()
        tally = await simulate(venue, seed=seed, rate=0, orders=200)
        assert not tally.refusals
        assert tally.trades == len(venue.report("trades")) > 10
        assert working(venue) == []
        terms = ("member", "symbol", "side", "price", "quantity")
        runs.append([[order[term] for term in terms] for order in venue.report("orders")])

    assert runs[0] == runs[1] != runs[2]
    assert len(runs[0]) == 200
    assert {order[0] for order in runs[0]} == {"SIM1", "SIM2"}


@pytest.mark.slow
async def test_narrow_bands_are_never_breached(start_venue):
    venue = start_venue(
        'markets.EQ = { daily_limit = "1%", vi_static = "0.6%", vi_dynamic = "0.4%" }'
    )

    tally = await simulate(venue, symbols=["AAA"], rate=0, orders=600)

    assert tally.trades > 50
    assert not tally.refusals
    assert "volatility" not in venue.log


@pytest.mark.parametrize("version", [slow("4.2"), "4.4", slow("5.0sp2")])
async def test_it_follows_halts_auctions_and_the_next_day(start_venue, version):
    venue = start_venue(f'sessions.SIM1.fix = "{version}"')
    operator, user = await venue.operator(), await venue.trader("M1")
    running = asyncio.create_task(simulate(venue, symbols=["AAA"], rate=100))
    await book_becomes(operator, deep)
    await user.buy(10, "AAA")
    await user.receive("fill")

    for command, wanted in [
        ("halt AAA", "empty".__eq__),
        ("resume AAA", deep),
        ("close EQ", "empty".__eq__),
        ("pre-open EQ", deep),
        ("open EQ", deep),
    ]:
        await operator.command(command)
        await book_becomes(operator, wanted)
    running.cancel()
    await asyncio.wait([running])

    assert running.cancelled()
    assert working(venue) == []


async def test_ctrl_c_pulls_the_orders_and_sums_up(venue):
    operator = await venue.operator()
    command = [sys.executable, "-m", "gateway", "simulate", "--connect", str(venue.address)]
    process = await asyncio.create_subprocess_exec(
        *command, "--duration=60s", stdout=subprocess.PIPE
    )
    try:
        await book_becomes(operator, deep)
    finally:
        process.send_signal(signal.SIGINT)
        out, _ = await process.communicate()

    assert process.returncode == 0
    assert b"trades" in out
    assert working(venue) == []
