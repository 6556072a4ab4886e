"""A real server, with a fault planted in it."""

from contextlib import closing

import pytest

from emporion.store.verify import verify
from emporion_testkit import Disconnected
from tests.support.cli import serving, write_venue
from tests.support.raw import Raw, order

# An order for 13 fails, but only after it has traded. No build compiles this class.
FAULTY_CORE = """
from exchange.model.statistics import Statistics
count = Statistics.count
def faulty(self, price, quantity, *more):
    count(self, price, quantity, *more)
    assert quantity != 13
Statistics.count = faulty
"""
FAULTY_UNDO = """
from emporion.engine import engine
engine.recover = lambda records: 1 / 0
"""


async def test_a_fault_in_the_core_is_undone_and_the_venue_goes_on(tmp_path):
    write_venue(tmp_path)
    with serving(tmp_path, FAULTY_CORE) as venue:
        m1, m2, ops = await venue.trader("M1"), await venue.trader("M2"), await venue.operator()
        await m1.buy(100, "AAA", "10.00")

        for quantity in (5, 13, 7):  # sent together, so that the fault falls inside a batch
            m2.send(
                "D",
                ClOrdID=f"s{quantity}",
                Symbol="AAA",
                Side="2",
                OrderQty=quantity,
                OrdType="2",
                Price="10.00",
                TransactTime="20270304-08:00:00",
            )

        assert (await m2.receive("refused", ClOrdID="s13"))["Text"].startswith("INTERNAL")
        await m2.receive("fill", ClOrdID="s7")
        assert [fill["CumQty"] for fill in await m1.drain()] == ["5", "12"]
        assert await ops.command("book AAA") == "buy 88 @ 10.00"
    assert verify(tmp_path / "data")[1:] == (3, 2)


async def test_a_fault_that_cannot_be_undone_stops_the_venue_with_nothing_recorded(tmp_path):
    write_venue(tmp_path)
    with serving(tmp_path, FAULTY_CORE + FAULTY_UNDO) as venue:
        m1, m2 = await venue.trader("M1"), await venue.trader("M2")
        await m1.buy(100, "AAA", "10.00")

        with pytest.raises(Disconnected):
            await m2.sell(13, "AAA", "10.00")

        assert venue.process.wait(30) == 1
    assert "error: a failed command could not be undone" in (tmp_path / "log").read_text()
    assert verify(tmp_path / "data")[1:] == (1, 0)


def test_a_fault_late_in_a_long_batch_keeps_all_before_it(tmp_path):
    """By then most of the batch is encoded, and the undoing must read it back."""
    write_venue(tmp_path)
    with serving(tmp_path, FAULTY_CORE) as venue, closing(Raw(venue, "M1")) as m1:
        m1.log_on()
        orders = [order(f"b{number}", quantity=20) for number in range(150)]
        orders += [order("fails", 2, 13), order("sweeps", 2, 3000)]

        m1.socket.sendall(b"".join(m1.frame("D", each) for each in orders))

        reports = m1.drain()
        assert [each[11] for each in reports if each[39] == "8"] == ["fails"]
        assert sum(each[39] == "2" for each in reports) == 151
    assert verify(tmp_path / "data")[1:] == (151, 150)
