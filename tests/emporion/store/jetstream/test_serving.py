"""Real `emporion serve --journal` processes."""

import asyncio
import shutil
import socket
from dataclasses import replace

import pytest

from emporion.store.records import reading
from emporion.store.verify import verify
from emporion_testkit import Trader
from emporion_testkit.login import Login
from gateway.codec import tags
from tests.support.cli import emporion
from tests.support.console_api import sign_in, visiting
from tools.nats_nodes import Nodes

pytestmark = pytest.mark.slow


async def trader_at(server, trader=None):
    """One that has traded before carries on with its sequence numbers."""
    await server.says("listening on")
    first, trader = trader is None, trader or Trader(Login(server.address, "M1", "m1-secret"))
    trader.disconnect()
    trader.connection.login, trader.connection.timeout = (
        replace(trader.connection.login, address=server.address),
        60,
    )
    await trader.log_on(reset=first)
    return trader


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.05)


def orders(folder):
    with reading(folder) as records:
        return [row[0] for row in records.database.execute("SELECT client_id FROM orders")]


async def test_snapshots_trim_the_stream_and_empty_and_lagging_folders_join(serve, url, connect):
    primary = serve("a", url)
    trader = await trader_at(primary)
    await trader.buy(1, "AAA", 10, ClOrdID="first")
    lagging = serve("b", url)
    await lagging.says("following")
    assert await lagging.stop() == 0

    for name in ("second", "third", "fourth"):
        await trader.buy(1, "AAA", 10, ClOrdID=name)
        stored = emporion("journal", "snapshot", url, "--data", primary.data)
        assert stored.out.startswith("stored a snapshot of batch"), stored
    await trader.buy(1, "AAA", 10, ClOrdID="fifth")

    cluster = connect(url)
    assert cluster.call(cluster.info()).state.messages == 2  # the fourth order and the fifth
    status = emporion("journal", "status", url).out
    assert f"process {primary.process.pid} " in status
    assert "copies: 1 of 1 are current" in status
    assert status.count("snapshot: batch") == 2

    lagging.data.with_suffix(".log").unlink()
    lagging.start()
    empty = serve("c", url)
    for each in (lagging, empty):
        await each.says("following")
        assert "fetching a snapshot" in each.log
        assert orders(each.data) == ["first", "second", "third", "fourth", "fifth"]
    assert await lagging.stop() == await primary.stop() == 0
    await trader_at(empty, trader)
    assert (await trader.cancel("first"))[tags.ORD_STATUS] == "4"
    trader.disconnect()
    assert await empty.stop() == 0
    assert verify(lagging.data).orders == verify(empty.data).orders == 5
    assert "lease: none" in emporion("journal", "status", url).out


async def test_a_sqlite_venue_moves_on_and_another_is_refused_untouched(
    serve, url, venue, tmp_path
):
    trader = Trader(Login(venue.address, "M1", "m1-secret"))
    async with trader:
        await trader.buy(1, "AAA", 10, ClOrdID="old")
    venue.stop()
    for name in ("moved", "foreign"):
        shutil.copytree(venue.data, tmp_path / name)

    with socket.create_server(("127.0.0.1", 0)) as taken:  # a first try that goes wrong
        moved = serve("moved", url, "--listen", f"127.0.0.1:{taken.getsockname()[1]}")
        assert await moved.ended() != 0
    moved.start()
    await trader_at(moved, trader)
    await trader.buy(1, "AAA", 10, ClOrdID="new")
    trader.disconnect()

    before = (tmp_path / "foreign/emporion.db").read_bytes()
    foreign, empty = serve("foreign", url), serve("empty", url)
    assert await foreign.ended() == 1
    assert "is not a copy of" in foreign.log
    assert "not a copy of" in emporion("journal", "snapshot", url, "--data", foreign.data).err
    assert (foreign.data / "emporion.db").read_bytes() == before
    await empty.says("following")
    assert orders(empty.data) == ["old", "new"]
    assert verify(empty.data).orders == 2


async def test_a_follower_serves_reports_and_a_read_only_console_and_never_takes_over(serve, url):
    follower = serve("f", url, "--follow", "--console", "127.0.0.1:0")
    primary = serve("a", url)
    trader = await trader_at(primary)
    await trader.buy(1, "AAA", 10, ClOrdID="seen-afar")
    trader.disconnect()
    assert await primary.stop() == 0  # which frees the lease at once
    await follower.says("console on")
    await until(lambda: verify(follower.data) == verify(primary.data))

    assert "seen-afar" in emporion("report", "orders", "--data", follower.data).out
    async with visiting(follower.output.split()[-1]) as web:
        assert not (await sign_in(web, password="wrong")).ok
        assert (await (await sign_in(web)).json())["read_only"]
        assert (await web.post("/api/command", json={"line": "status"})).status == 403
        assert (await web.get("/metrics")).ok
    assert "lease: none" in emporion("journal", "status", url).out
    assert await follower.stop() == 0
    assert "listening on" not in follower.output


async def test_without_a_quorum_nothing_is_acknowledged_and_sigterm_still_works(serve):
    def complaints():
        return server.log.count("acknowledging nothing until the journal is back")

    with Nodes() as nodes:
        server = serve("a", nodes.url("V"))
        trader = await trader_at(server)
        nodes.kill(1)
        nodes.kill(2)
        buying = asyncio.create_task(trader.buy(1, "AAA", 10, ClOrdID="held"))
        await until(complaints)
        assert "no quorum" in server.log
        assert not buying.done()
        assert orders(server.data) == []

        nodes.start(1)
        assert (await buying)[tags.ORD_STATUS] == "0"
        assert await trader.drain() == []

        nodes.kill(1)
        said = complaints()
        buying = asyncio.create_task(trader.buy(1, "AAA", 10, ClOrdID="never"))
        await until(lambda: complaints() > said)
        assert await server.stop() == 1
        assert isinstance((await asyncio.gather(buying, return_exceptions=True))[0], Exception)
        assert orders(server.data) == ["held"]
