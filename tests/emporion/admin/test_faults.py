import pytest

from emporion_testkit import CommandRefused


@pytest.fixture
async def matcher(start_venue):
    venue = start_venue("venue.faults = true")
    return venue, await venue.trader("M1"), await venue.operator()


def order(trader, cl_ord_id):
    trader.send("D", ClOrdID=cl_ord_id, Symbol="AAA", Side=1, OrderQty=1, OrdType=2, Price=10)


def ids(messages):
    return [message["ClOrdID"] for message in messages]


async def test_faults_need_the_venue_files_leave(start_venue):
    operator = await start_venue("venue.faults = false").operator()
    listed = [line.split()[0] for line in (await operator.command("help")).splitlines()]

    for name in [name for name in listed if name.startswith("fault-")]:
        with pytest.raises(CommandRefused, match=r"NOT_PERMITTED.*faults = true"):
            await operator.command(f"{name} M1" + " 1s" * (name == "fault-delay"))


async def test_gaps_are_filled_and_lost_reports_are_resent(matcher):
    _, trader, operator = matcher
    expected = trader.connection.next_in

    await operator.command("fault-skip M1 5")
    skipped = await trader.buy(1, "AAA", 10)
    await operator.command("fault-lose M1 2")
    order(trader, "a"), order(trader, "b"), order(trader, "c")
    reports = await trader.drain()

    assert int(skipped["MsgSeqNum"]) == expected + 5
    assert ids(reports) == ["a", "b", "c"]
    assert [report.get("PossDupFlag") for report in reports] == ["Y", "Y", None]


async def test_duplicates_keep_their_numbers_and_repeats_get_new_ones(matcher):
    _, trader, operator = matcher
    first, second = await trader.buy(1, "AAA", 10), await trader.buy(2, "AAA", 10)
    seen, arrived = [], trader.connection.arrived
    trader.connection.arrived = lambda message: (seen.append(message), arrived(message))

    await operator.command("fault-duplicate M1 2")
    assert await trader.drain() == []
    await operator.command("fault-repeat M1")
    [again] = await trader.drain()

    assert [(m["34"], m["43"]) for m in seen[:2]] == [(first[34], "Y"), (second[34], "Y")]
    assert (again["ExecID"], again["PossResend"]) == (second["ExecID"], "Y")


async def test_a_delayed_report_comes_when_the_clock_gets_there(matcher):
    _, trader, operator = matcher
    await operator.command("fault-delay M1 5s")
    order(trader, "a")
    assert await trader.drain() == []

    await operator.command("advance 4s")
    assert await trader.drain() == []
    await operator.command("advance 1s")

    assert ids(await trader.drain()) == ["a"]


async def test_withheld_reports_come_when_cleared_or_after_a_crash(matcher):
    venue, trader, operator = matcher
    await operator.command("fault-withhold M1")
    order(trader, "a"), order(trader, "b")
    assert await trader.drain() == []
    await operator.command("fault-clear")
    assert ids(await trader.drain()) == ["a", "b"]

    await operator.command("fault-withhold M1")
    order(trader, "c"), order(trader, "d")
    assert await trader.drain() == []
    venue.kill()
    venue.start()
    await trader.log_on()

    assert ids(await trader.drain()) == ["c", "d"]


async def test_a_muted_session_gets_no_answer_to_a_test_request(matcher):
    _, trader, operator = matcher
    await operator.command("fault-mute M1")
    before = trader.connection.next_in

    trader.send("TestRequest", TestReqID="anyone")
    await trader.drain()

    assert trader.connection.next_in == before + 1  # only the barrier's heartbeat


async def test_an_order_is_refused_once_and_another_cancelled_unasked(matcher):
    _, trader, operator = matcher
    await operator.command("fault-refuse M1 credit_limit")

    refused = await trader.buy(1, "AAA", 10)
    await trader.buy(1, "AAA", 10, ClOrdID="a")
    await trader.buy(1, "AAA", 10, ClOrdID="b")
    await operator.command("fault-cancel M1 a")
    [cancelled] = await trader.drain()

    assert refused["Text"].startswith("CREDIT_LIMIT: ")
    assert (cancelled.kind, cancelled["ClOrdID"], cancelled.get(41)) == ("cancelled", "a", None)
    assert await operator.command("book AAA") == "buy 1 @ 10.00"


@pytest.mark.parametrize("end", ["drop", "crash", "logout"])
async def test_cancel_on_disconnect_takes_only_that_sessions_orders(start_venue, end):
    venue = start_venue("venue.faults = true\nsessions.M1.cancel_on_disconnect = true")
    trader, other = await venue.trader("M1"), await venue.trader("M2")
    await trader.buy(1, "AAA", 10, ClOrdID="a")
    await other.buy(2, "AAA", 9)

    if end == "drop":
        async with await venue.operator() as operator:
            await operator.command("fault-drop M1")
        await trader.connection.until(lambda: not trader.connection.connected, "the drop")
    elif end == "crash":
        venue.kill()
        venue.start()
    else:
        await trader.log_out()
    await trader.log_on()

    assert (await trader.receive("cancelled"))["ClOrdID"] == "a"
    assert await (await venue.operator()).command("book AAA") == "buy 2 @ 9.00"
