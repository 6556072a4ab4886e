import re

import pytest

from tests.support.cli import refused_start, write_venue


async def restart(venue, *clients):
    """kill -9, then each client logs on again with the sequence numbers that it had."""
    venue.kill()
    venue.start()
    for client in clients:
        await client.log_on()


def replayed(venue):
    return int(re.findall(r"batches_replayed=(\d+)", venue.log)[-1])


async def test_queue_positions_ids_and_sequence_numbers_carry_on_after_kill_9(venue):
    m1, m2 = await venue.trader("M1"), await venue.trader("M2")
    first = await m1.buy(100, "AAA", "10.00", ClOrdID="first")
    second = await m1.buy(100, "AAA", "10.00", ClOrdID="second")
    before = [first, second, await m2.sell(30, "AAA", "10.00"), *await m1.drain()]
    before += await m2.drain()
    next_in_line = m1.connection.next_out

    await restart(venue, m1, m2)

    assert replayed(venue) > 0
    assert m1.connection.next_out > next_in_line
    assert await m1.drain() == []  # nothing comes twice
    sell = await m2.sell(100, "AAA", "10.00")
    fills = await m1.drain()
    assert [(f["ClOrdID"], f["LastQty"], f["CumQty"]) for f in fills] == [
        ("first", "70", "100"),
        ("second", "30", "30"),
    ]
    assert int(fills[0]["MsgSeqNum"]) > int(before[3]["MsgSeqNum"])
    assert sell["OrderID"] not in {report["OrderID"] for report in before}
    exec_ids = [report["ExecID"] for report in (*before, sell, *fills, *await m2.drain())]
    assert len(set(exec_ids)) == len(exec_ids) == 10
    assert [trade["trade_id"] for trade in venue.report("trades")] == [1, 2, 3]
    again = await m1.buy(1, "AAA", "10.00", ClOrdID="first")
    assert again["Text"].startswith("DUPLICATE_ID")


async def test_a_fill_made_while_a_member_was_away_survives_kill_9(venue):
    m1, m2 = await venue.trader("M1"), await venue.trader("M2")
    await m1.buy(100, "AAA", "10.00")
    await m1.log_out()
    await m2.sell(40, "AAA", "10.00")

    await restart(venue, m1)

    assert [(each.kind, each["LastQty"]) for each in await m1.drain()] == [("fill", "40")]


@pytest.mark.parametrize("clean", [False, True], ids=["kill -9", "clean stop"])
async def test_auctions_halts_limits_and_credit_use_carry_on(venue, clean):
    m1, m2, ops = await venue.trader("M1"), await venue.trader("M2"), await venue.operator()
    await ops.command("limit M1 200")
    await m1.buy(100, "AAA", "10.00")  # 18% of 1,000
    await ops.command("interrupt AAA")  # for two minutes
    await m2.sell(60, "AAA", "10.00")
    await ops.command("halt BBB 5m")
    await ops.command("advance 1m")

    if clean:
        venue.stop()
    await restart(venue, m1, ops)

    assert (replayed(venue) == 0) is clean
    assert (await ops.command("status")).splitlines() == [
        "it is 2027-03-04 10:01:00 EET, trade date 2027-03-04",
        "EQ is continuous",
        "AAA is volatility-auction",
        "BBB is halted",
    ]
    assert (await ops.command("credit M1")).startswith("limit 200.00, used 180.00")
    assert (await m1.buy(12, "AAA", "10.00"))["Text"].startswith("CREDIT_LIMIT")
    await ops.command("advance 59s")
    assert venue.report("trades") == []
    await ops.command("advance 1s")
    assert (await m1.receive("fill"))["LastQty"] == "60"
    assert (await m1.buy(1, "BBB", "2.50"))["Text"].startswith("HALTED")
    await ops.command("advance 3m")
    assert (await m1.buy(1, "BBB", "2.50")).kind == "new"


def test_a_second_server_on_the_data_folder_is_refused(venue):
    second = refused_start(venue.folder)

    assert (second.status, second.out) == (1, "")
    assert f"{venue.data}: this data folder is in use by another server" in second.err


async def test_an_edited_file_applies_at_the_next_start_unless_it_strands_an_order(venue):
    m1, ops = await venue.trader("M1"), await venue.operator()
    await m1.buy(100, "AAA", "10.01")
    await ops.command("limit M1 500")
    await ops.command("limit M2 600")
    venue.stop()

    path = write_venue(venue.folder, 'instruments.AAA.tick = "0.05"')
    refused = refused_start(venue.folder)
    assert refused.status == 2
    assert f"{path}: instruments.AAA.tick: open order 1 would be off the tick" in refused.err

    write_venue(
        venue.folder,
        'members.M2.credit_limit = 700\ninstruments.CCC = { market = "EQ", reference_price = 5 }',
    )
    await restart(venue, m1, ops)
    assert (await ops.command("credit M1")).startswith("limit 500.00")  # the operator's stands
    assert (await ops.command("credit M2")).startswith("limit 700.00")  # the file's is newer
    assert await ops.command("book AAA") == "buy 100 @ 10.01"
    assert (await m1.buy(1, "CCC", "5.00")).kind == "new"
