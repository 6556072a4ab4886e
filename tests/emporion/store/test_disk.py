"""A real server whose disk, lock, log or clock lets it down."""

import asyncio
import resource
import sqlite3
import sys
from contextlib import closing

import pytest

from emporion.reports.catalogue import run_report
from emporion.store.records import reading
from emporion.store.verify import verify
from emporion_testkit import Disconnected
from tests.support.cli import serving, write_venue
from tests.support.sizes import slow

pytestmark = pytest.mark.slow

NO_ROOM_ON_THE_SECOND_THREAD = """
import json, resource, threading
from emporion.store.writer import Writer
write = Writer.write
def faulty(self, values):
    if values["put_client_ids"] and threading.current_thread() is not threading.main_thread():
        if int(json.loads(values["put_client_ids"])[-1][1]) > 300:
            resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
    write(self, values)
Writer.write = faulty
"""
IMPATIENT = "from emporion.store import sqlite; sqlite._LOCK_SECONDS = 0.1"
SHIFTED_CLOCK = """
import pathlib, time
from emporion.engine import engine
shift = pathlib.Path({!r})
engine.time_ns = lambda: time.time_ns() + int(shift.read_text()) * 86_400 * 10**9
"""


def stored(folder, name="orders", column="client_id"):
    with run_report(name, folder / "data") as result:
        return [row[result.columns.index(column)] for row in result.rows]


def send_orders(trader, numbers):
    for number in numbers:
        terms = {"Symbol": "AAA", "Side": "1", "OrderQty": 1, "OrdType": "2", "Price": "10.00"}
        trader.send("D", ClOrdID=number, **terms, TransactTime="20270304-08:00:00")


async def come_back(client, venue):
    client.connection.login = venue.login(client.connection.login.session)
    await client.log_on()
    venue.clients.append(client)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit a running process")
@pytest.mark.parametrize("under_load", [False, slow(True)])
async def test_a_full_disk_acknowledges_nothing_more_and_loses_nothing(tmp_path, under_load):
    write_venue(tmp_path, "venue.sync = true")
    with serving(tmp_path, NO_ROOM_ON_THE_SECOND_THREAD * under_load) as venue:
        m1, sent = await venue.trader("M1"), 0
        if not under_load:
            room = (tmp_path / "data/emporion.db-wal").stat().st_size + 300_000
            resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (room, room))
        with pytest.raises(Disconnected):
            for _ in range(50):
                first, sent = sent, sent + (200 if under_load else 1)
                send_orders(m1, range(first, sent))
                await m1.connection.until(
                    lambda sent=sent: len(m1.inbox) == sent, "acknowledgements"
                )
        assert venue.process.wait(30) == 1
    log = (tmp_path / "log").read_text()
    assert "Nothing in that commit was acknowledged. Check that the disk" in log
    assert "Traceback" not in log
    assert 0 < len(m1.inbox) < sent
    # Under load, the answers of the last good commit may be lost with the connection.
    kept = stored(tmp_path)
    assert [each["ClOrdID"] for each in m1.inbox] == kept[: len(m1.inbox) if under_load else None]
    assert len(kept) < sent

    with serving(tmp_path) as venue:
        await come_back(m1, venue)
        await m1.connection.until(lambda: len(m1.inbox) >= sent, "the rest")
        acknowledged = [(each.kind, each["ClOrdID"]) for each in await m1.drain()]
    assert acknowledged == [("new", str(number)) for number in range(sent)]
    assert verify(tmp_path / "data").orders == sent


async def test_a_users_brief_write_lock_only_delays_the_answer(venue):
    m1 = await venue.trader("M1")
    with closing(sqlite3.connect(venue.data / "emporion.db", isolation_level=None)) as user:
        user.execute("BEGIN IMMEDIATE")
        user.execute('CREATE TABLE "my notes" (note TEXT)')
        send_orders(m1, [1])
        with pytest.raises(TimeoutError):
            await m1.receive("new", timeout=0.3)
        user.execute("COMMIT")

    await m1.receive("new")
    venue.kill()
    venue.start()  # the user's own table is no obstacle


async def test_a_write_lock_that_is_kept_stops_the_venue_and_says_why(tmp_path):
    write_venue(tmp_path)
    with serving(tmp_path, IMPATIENT) as venue:
        m1 = await venue.trader("M1")
        with closing(sqlite3.connect(tmp_path / "data/emporion.db")) as user:
            user.execute("BEGIN IMMEDIATE")
            with pytest.raises(Disconnected):
                await m1.buy(1, "AAA", "10.00")
            assert venue.process.wait(30) == 1

    assert "End the other program" in (tmp_path / "log").read_text()
    assert verify(tmp_path / "data").orders == 0


async def test_sigterm_logs_everyone_out_and_takes_a_snapshot(tmp_path):
    write_venue(tmp_path)
    with serving(tmp_path) as venue:
        everyone = [await venue.trader("M1"), await venue.client("HOUSE"), await venue.operator()]
        await everyone[0].buy(1, "AAA", "10.00")

        venue.process.terminate()

        assert await asyncio.to_thread(venue.process.wait, 30) == 0
        for client in everyone:
            assert (await client.receive("logout"))["Text"] == "the venue is stopping"
    with reading(tmp_path / "data") as records:
        batch, state = records.snapshot()
        assert state and batch == records.last_batch()


@pytest.mark.parametrize(
    "fault",
    [
        slow("import os, sys; os.close(2); sys.stderr = None"),  # as Python starts after 2>&-
        "import os; read, write = os.pipe(); os.dup2(write, 2); os.close(read)",
        slow("import os; os.dup2(os.open('/dev/full', os.O_WRONLY), 2)"),
    ],
    ids=["closed", "reader gone", "full"],
)
async def test_a_log_that_cannot_be_written_does_no_harm(tmp_path, fault):
    if "/dev/full" in fault and sys.platform != "linux":
        pytest.skip("only Linux has /dev/full")
    write_venue(tmp_path)
    with serving(tmp_path, fault) as venue:
        async with await venue.trader("M1") as m1:
            assert (await m1.buy(1, "AAA", "10.00")).kind == "new"
        venue.process.terminate()
        assert venue.process.wait(30) == 0
    assert verify(tmp_path / "data").orders == 1


@pytest.mark.parametrize("days", [-400, slow(400)])
async def test_a_clock_that_steps_away_and_returns_does_no_harm(tmp_path, days):
    def set_clock(days):
        (tmp_path / "next").write_text(str(days))
        (tmp_path / "next").replace(tmp_path / "shift")

    path = write_venue(tmp_path, 'venue.clock = "wall"')
    lines = path.read_text().splitlines()
    path.write_text("\n".join(line for line in lines if not line.startswith("start =")))
    set_clock(0)
    with serving(tmp_path, SHIFTED_CLOCK.format(str(tmp_path / "shift"))) as venue:
        m1, m2 = await venue.trader("M1"), await venue.trader("M2")
        await m1.buy(30, "AAA", "10.00")
        for shift in (0, days, 0):
            set_clock(shift)
            await m2.sell(10, "AAA", "10.00")

        assert [each.kind for each in await m1.drain()] == ["fill"] * 3
    times = stored(tmp_path, "trades", "time")
    assert times == sorted(times)
    assert len(set(stored(tmp_path, "trades", "trade_date"))) == 1
    assert verify(tmp_path / "data").trades == 3
