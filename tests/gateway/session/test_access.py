"""Who is let in, and what a refused logon leaves behind."""

import asyncio
import socket
from functools import partial
from time import monotonic, sleep
from unittest.mock import patch

import pytest

from emporion.config.venue_file import load_venue
from emporion_testkit import CommandRefused
from gateway.session.address import is_among, read_networks, source_of
from gateway.session.pacing import CheckQueue, Strikes
from tests.support.cli import emporion, serving, write_venue
from tests.support.password_check import HELD_PASSWORD, quick_hash, serving_with_held_checks
from tests.support.raw import order, shown

REFUSED = "NOT_PERMITTED: unknown session or wrong password"
OWN_PASSWORDS = "".join(
    f'sessions.{name}.password = "own-{name}"\n'
    for name in ("M1", "M2", "M1COPY", "HOUSE", "OPS", "SIM1", "SIM2")
)


def hashed_session(password):
    return f'sessions.H = {{ member = "M1", password_hash = "{quick_hash(password)}" }}\n'


def coming_from(host):
    opener = partial(socket.create_connection, source_address=(host, 0))
    return patch.object(socket, "create_connection", opener)


def test_a_failed_logon_changes_nothing(start_venue, connect, log_on):
    venue = start_venue('sessions.M1.addresses = ["127.0.0.1", "127.0.1.0/24"]')
    member = log_on(venue, "M1")
    last = int(member.ask("D", order("A"))[0][34]) + 1  # the heartbeat that ends `ask`
    assert "already logged on" in connect(venue, "M1").log_on("141=Y")[58]
    member.log_out()
    log_on(venue, "M2").ask("D", order("B", side=2))

    assert connect(venue, "M1").log_on("141=Y", password="guess")[58] == REFUSED
    with coming_from("127.0.0.2"):
        assert connect(venue, "M1").log_on("141=Y")[58] == REFUSED
    with coming_from("127.0.1.9"):
        back = connect(venue, "M1", member.next_out)

    assert shown([back.log_on()], 35, 34) == [f"35=A 34={last + 3}"]  # after Logout and the fill
    missed = back.ask("2", f"7={last + 2}|16={last + 2}")
    assert shown(missed, 11, 150, 32) == ["11=A 150=F 32=10"]
    assert "the address is not on the session's list" in venue.log


def test_an_unknown_session_answers_like_a_wrong_password(start_venue, connect, log_on):
    venue = start_venue(hashed_session("right"))
    log_on(venue, "M1").log_out()
    for more, number, told in (("141=Y", 1, REFUSED), ("", 1, REFUSED), ("", 7, None)):
        for name in ("M1", "H", "NOBODY"):
            answer = connect(venue, name, number).log_on(more, password="right-ish")
            assert (answer and answer[58]) == told, (name, more, number)
    # Another session's hash is only something to spend time on.
    assert connect(venue, "M2").log_on("141=Y", password="right")[58] == REFUSED
    assert connect(venue, "H").log_on("141=Y", password="right")[35] == "A"


def test_guessing_in_parallel_is_slow_and_locks_nobody_out(start_venue, connect, log_on):
    venue = start_venue(hashed_session("right"))
    trader, started = log_on(venue, "M2"), monotonic()
    guesses = [connect(venue, "H") for _ in range(20)]
    for number, each in enumerate(guesses):
        each.send("A", f"98=0|108=0|141=Y|554=guess{number}")

    assert trader.ask("D", order("A"))[0][150] == "0"
    for host in ("127.0.0.2", "127.0.0.1"):  # the second is the guesser's own
        with coming_from(host):
            member = connect(venue, "H")
        assert member.log_on("141=Y", password="right")[35] == "A"
        member.log_out()
    assert [each.read()[58] for each in guesses] == [REFUSED] * 20
    assert monotonic() - started > 2


async def test_a_logon_is_refused_if_its_session_changes_while_its_password_is_checked(
    tmp_path, connect
):
    def sessions(*names):
        hashed = f'{{ member = "M1", password_hash = "{one_hash}" }}'
        return "".join(f"sessions.{name} = {hashed}\n" for name in names)

    one_hash = quick_hash(HELD_PASSWORD)
    changes = {
        "SAME": "set M2 addresses=127.0.0.2",
        "PASSWORD": "password PASSWORD another-one",
        "MOVED": "set MOVED addresses=127.0.0.2",
        "CUT": "cut-off CUT",
        "GONE": "reload",
    }
    write_venue(tmp_path, sessions(*changes))
    with serving_with_held_checks(tmp_path) as (venue, begun_check):
        write_venue(tmp_path, sessions(*changes.keys() - {"GONE"}))
        operator, answers = await venue.operator(), {}
        for name, line in changes.items():
            client = connect(venue, name)
            client.send("A", f"98=0|108=0|141=Y|554={HELD_PASSWORD}")
            with begun_check():
                await operator.command(line)
            answers[name] = client.read().get(58, "logged on")

    assert answers == {
        "SAME": "logged on",
        "PASSWORD": REFUSED,
        "MOVED": REFUSED,
        "CUT": "NOT_PERMITTED: cut off by the operator",
        "GONE": REFUSED,
    }


def test_a_slip_costs_nothing_and_memory_is_bounded():
    strikes = Strikes()
    assert [strikes.add("M1") for _ in range(9)] == [0, 0, 0, 0.25, 0.5, 1, 2, 2, 2]
    strikes.clear("M1")
    assert strikes.add("M1") == 0
    for number in range(20_000):
        strikes.add(number)
    assert len(strikes) == 10_000


async def test_checks_run_one_at_a_time_and_sources_take_turns():
    queue, steps = CheckQueue(), []

    def work(name):
        steps.append(name)
        sleep(0.03)
        steps.append(name)
        return True

    names = ["a1", "a2", "a3", "a4", "b1"]
    checks = [asyncio.create_task(queue.check(n[0], 0, partial(work, n))) for n in names]
    await asyncio.sleep(0.01)
    checks[0].cancel()  # while it runs
    checks[2].cancel()  # while it waits
    await asyncio.gather(*checks, return_exceptions=True)
    assert steps == ["a1", "a1", "b1", "b1", "a2", "a2", "a4", "a4"]


def test_an_address_is_the_same_however_it_is_written():
    listed = read_networks("192.0.2.7, ::ffff:10.1.0.0/112, 2001:db8::/32")
    for peer in ("192.0.2.7", "::ffff:192.0.2.7", "10.1.9.9", "2001:db8::1"):
        assert is_among(peer, listed)
    for peer in ("192.0.2.8", "::ffff:10.2.0.1", "::1", "unknown"):
        assert not is_among(peer, listed)
    assert source_of("2001:db8::1") == source_of("2001:db8::2") != source_of("2001:db9::1")
    assert source_of("::ffff:192.0.2.7") == source_of("192.0.2.7") != source_of("::ffff:192.0.2.8")
    for bad in ([], 7, ["10.1.0.1/16"], ["example"], ""):
        with pytest.raises(ValueError, match="such as"):
            read_networks(bad)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ('password = "ops-secret"', "is published"),
        (f'password_hash = "{quick_hash("m2-secret")}"', "is published"),
        ('password_env = "GIVEN"', "is published"),
        ("reset_on_logon = true", "needs a password"),
    ],
    ids=["plain", "hash", "environment", "none"],
)
def test_a_bundled_password_serves_only_on_loopback(tmp_path, monkeypatch, setting, cause):
    monkeypatch.setenv("GIVEN", "m1-secret")
    settings = f'{OWN_PASSWORDS}sessions.X = {{ member = "M1", {setting} }}\n'
    assert emporion("check", write_venue(tmp_path, settings)).status == 0

    path = write_venue(tmp_path, settings + 'venue.listen = "192.0.2.1:9878"')
    status, _, err = emporion("check", path)
    assert status == 2
    assert "sessions.X" in err and cause in err and "secret" not in err


async def test_no_command_or_reload_brings_a_bundled_password_back(tmp_path):
    write_venue(tmp_path, OWN_PASSWORDS)
    exposed = "from gateway.session.address import Address; Address.is_loopback = False"
    with serving(tmp_path, exposed) as venue:
        operator = await venue.operator()
        write_venue(tmp_path, OWN_PASSWORDS + hashed_session("m1-secret"))
        for line in (
            "password M1 m1-secret",
            f"set M1 password_hash={quick_hash('ops-secret')}",
            "add-session X member=M1",
            "reload",
        ):
            with pytest.raises(CommandRefused, match="not a loopback address"):
                await operator.command(line)
        await operator.command(f"set M2 password_hash={quick_hash('fresh')}")
        await venue.trader("M1")
        await venue.trader("M2", password="fresh")


def test_init_writes_fresh_passwords_that_ctl_uses(tmp_path):
    for name in "ab":
        emporion("init", tmp_path / name)
    files = [load_venue(tmp_path / name / "venue.toml") for name in "ab"]
    passwords = [each.password for file in files for each in file.sessions.values()]
    assert len(set(passwords)) == len(passwords)
    with serving(tmp_path / "a") as venue:
        command = ("ctl", "--connect", venue.address, "status")
        assert emporion(*command, "--venue", files[0].path).status == 0
        assert "name your venue file with --venue" in emporion(*command).err


def test_no_password_is_logged_stored_or_repeated(start_venue, connect, log_on):
    secret = "Zq7hush"
    venue = start_venue(f'sessions.M1.password = "{secret}"\nsessions.M2.fix = "4.2"')
    heard = [connect(venue, name).log_on("141=Y", f"{secret}x") for name in ("M1", "M2", "WHO")]
    heard.append(connect(venue, "M1").log_on("141=Y", sent_at="20000101-00:00:00"))
    heard.append(connect(venue, "M1").log_on("141=Y", sent_at="never"))
    member, operator = log_on(venue, "M1"), log_on(venue, "OPS")
    heard += member.ask("BE", f"923=1|924=3|553=M1|554={secret}|925={secret}")
    heard += member.ask("U1", f"923=1|58=password M1 {secret}")
    for line in (
        "password M2 {}",
        "password {} M2",
        "pasword M2 {}",
        'password M2 "{}',
        "set M2 password {}",
        "set M2 pasword={}",
        "set M2 password_hash={}",
        "set M2 password_env={}",
        "set AAA password={}",
        "halt password={}",
        "add-session X member=M9 password={}",
    ):
        heard += operator.ask("U1", f"923=1|58={line.format(secret)}")
    venue.stop()

    assert [each.text for each in heard if each and secret in each.text] == []
    assert secret not in venue.log
    for path in (venue.data, *venue.data.iterdir()):
        assert path.stat().st_mode & 0o077 == 0, path
        assert path.is_dir() or secret.encode() not in path.read_bytes()
