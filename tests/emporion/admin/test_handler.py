import tomllib
from dataclasses import replace

import pytest
import tomli_w

from emporion.errors import Failure
from emporion.flow.private.plan import overlaid
from emporion_testkit import CommandRefused, LogonRefused, Trader
from gateway.codec.versions import Version


def edit(venue, settings="", without=None):
    path = venue.folder / "venue.toml"
    written = overlaid(tomllib.loads(path.read_text()), tomllib.loads(settings))
    written["sessions"].pop(without, None)
    path.write_text(tomli_w.dumps(written))


def crash(venue):
    venue.kill()
    venue.start()


async def log_on(venue, session, password, **login):
    trader = Trader(replace(venue.login("M1", password), session=session, **login))
    await trader.log_on(reset=True)
    venue.clients.append(trader)
    return trader


@pytest.mark.rule("T30")
@pytest.mark.rule("T31")
@pytest.mark.rule("D5")
async def test_rights_limits_and_a_cut_off_survive_a_crash(start_venue):
    venue = start_venue("venue.max_connections = 1")
    venue.command("set M1 instruments=AAA,bond max_order_quantity=50 max_order_value=300")
    venue.command("set M1 credit_limit=5000")
    trader = await venue.trader("M1")
    order = await trader.buy(30, "AAA", 10)
    assert "value 310.00" in (await trader.replace(order, 31))[58]
    with pytest.raises(LogonRefused, match="limit of connections"):
        await venue.client("M1COPY")

    venue.command("cut-off session M1")
    await trader.receive("cancelled")
    await trader.receive("logout")
    crash(venue)
    with pytest.raises(LogonRefused, match="cut off"):
        await venue.trader("M1")
    venue.command("restore session M1")

    trader = await venue.trader("M1")
    assert (await trader.buy(1, "BBB", "2.50"))[58] == "NOT_PERMITTED: M1 may not trade BBB"
    assert "limit of 50" in (await trader.buy(51, "AAA", 10))[58]
    assert venue.command("credit M1").startswith("limit 5000.00")


@pytest.mark.rule("T30")
async def test_a_password_is_stored_nowhere_and_stands_until_the_file_changes_it(venue):
    operator, answers = await venue.operator(), []
    for line in (
        "pasword M1 hunter2",
        "password=hunter2",
        "password hunter2",
        "password hunter2 M1",
        "password M1 hunter2 hunter2",
        'password M1 "hunter2',
        '"password M1 hunter2"',
        "set M1 pasword=hunter2",
        "set M1 password hunter2",
        "set M1 password= hunter2",
        "set password M1 hunter2",
        "set M1 password_hash=hunter2",
        "set AAA password_hash=hunter2",
        "set AAA password=hunter2",
        "add-member M9 password=hunter2",
        "add-session M9 member=NOBODY password=hunter2",
    ):
        with pytest.raises(CommandRefused) as refused:
            await operator.command(line)
        answers.append(str(refused.value))
    await operator.command("password M1 hunter2")
    await operator.command("add-session M9 member=M1 password=hunter2")
    venue.kill()
    stored = b"".join(path.read_bytes() for path in venue.data.iterdir())
    assert b"hunter2" not in stored and b"m1-secret" not in stored
    assert "hunter2" not in venue.log + str(answers)

    venue.start()
    with pytest.raises(LogonRefused):
        await venue.trader("M1")
    await (await venue.trader("M1", password="hunter2")).log_out()
    assert (await (await log_on(venue, "M9", "hunter2")).buy(1, "AAA", 10)).kind == "new"
    edit(venue, 'sessions.M1.password = "from-the-file"')
    venue.command("reload")
    assert (await venue.trader("M1", password="from-the-file")).connection.connected


async def test_a_reload_changes_sessions_or_is_refused_whole(start_venue):
    venue = start_venue(audit=False)  # its sessions do not stay as they began
    trader, copy = await venue.trader("M1"), await venue.client("M1COPY")
    await trader.buy(1, "AAA", 10)
    edit(venue, 'sessions.M1.member = "M2"\ninstruments.BBB.reference_price = 3')
    with pytest.raises(CommandRefused, match=r"sessions\.M1: .* open orders"):
        venue.command("reload")
    assert "reference 2.50" in venue.command("status BBB")
    edit(venue, 'venue.comp_id = "OTHER"')
    with pytest.raises(CommandRefused, match="comp_id: it cannot change while"):
        venue.command("reload")

    edit(
        venue,
        """
        venue.comp_id = "EMPORION"
        sessions.M1 = { member = "M1", fix = "4.2" }
        sessions.M1COPY.role = "trader"
        sessions.NEW.member = "M2"
        """,
        without="SIM1",
    )
    venue.command("reload")
    await trader.receive("logout")
    await copy.receive("logout")
    assert "SIM1" not in venue.command("sessions")
    trader = await log_on(venue, "M1", "m1-secret", fix=Version.FIX42)
    assert (await (await venue.trader("M1COPY")).buy(1, "BBB", 3)).kind == "new"
    await (await log_on(venue, "NEW", "")).sell(1, "AAA", 10)
    assert (await trader.receive("fill"))[8] == "FIX.4.2"

    venue.kill()
    edit(venue, without="M1COPY")
    with pytest.raises(Failure, match="M1COPY: it cannot be removed while it has open orders"):
        venue.start()


@pytest.mark.rule("D6")
async def test_the_operator_acts_for_a_member_and_the_audit_shows_it(venue):
    trader, copy = await venue.trader("M1"), await venue.client("M1COPY")
    operator = await venue.operator()
    await operator.command("enter M1 buy 10 AAA 9.90 account=A1")
    await operator.command("amend 1 8 9.95")
    assert (await operator.command("orders M1")).startswith("1 buy 8 AAA @ 9.95")
    await operator.command("cancel 1")
    for client in (trader, copy):
        reports = [each.kind for each in await client.drain() if each[35] == "8"]
        assert reports == ["new", "replaced", "cancelled"]
    operator.send("f", Symbol="AAA", SecurityTradingStatus="2")
    with pytest.raises(CommandRefused, match="HALTED"):
        await operator.command("enter M1 buy 10 AAA market")

    assert [(row["user"], row["command"], row["outcome"]) for row in venue.report("audit")] == [
        ("", "start", "done"),
        ("OPS", "enter M1 buy 10 AAA 9.90 account=A1", "done"),
        ("OPS", "amend 1 8 9.95", "done"),
        ("OPS", "cancel 1", "done"),
        ("OPS", "halt AAA", "done"),
        ("OPS", "enter M1 buy 10 AAA market", "refused"),
    ]


async def test_new_sequence_numbers_keep_what_the_member_is_owed(venue):
    trader = await venue.trader("M1")
    await trader.buy(1, "AAA", 10)
    await trader.log_out()
    await (await venue.trader("M2")).sell(1, "AAA", 10)
    venue.command("reset-sequence M1")
    venue.command("reset-sequence M2 40 50")
    crash(venue)
    assert "M2 trader of M2, FIX 4.4, logged out, next in 40, next out 50" in venue.command(
        "sessions"
    )
    fresh = Trader(venue.login("M1"))
    await fresh.log_on()
    assert (await fresh.receive("fill"))[97] == "Y"
    await fresh.log_out()
