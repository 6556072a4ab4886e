import socket

import pytest
from argon2 import PasswordHasher

from emporion.resources import BUNDLED_VENUE
from tests.support.cli import emporion, write_venue


def test_init_writes_a_private_venue_that_checks_and_is_never_overwritten(tmp_path):
    path = tmp_path / "new" / "venue.toml"

    assert emporion("init", path.parent).status == 0
    assert path.stat().st_mode & 0o077 == 0
    status, out, err = emporion("check", path)
    assert (status, err) == (0, "")
    assert "instruments: AAA, BBB" in out

    path.write_text("mine")
    assert emporion("init", path.parent).status == 1
    assert emporion("init", path).status == 2
    assert path.read_text() == "mine"


def test_check_guards_an_address_beyond_loopback(tmp_path):
    status, _, err = emporion("check", write_venue(tmp_path, 'venue.listen = "0.0.0.0:9878"'))
    assert status == 2
    assert "sessions.M1: its password is published" in err

    emporion("init", tmp_path / "own")
    path = tmp_path / "own" / "venue.toml"
    path.write_text(path.read_text().replace("127.0.0.1", "0.0.0.0"))
    status, _, err = emporion("check", path)
    assert status == 0
    assert "passwords cross the network in clear" in err


def test_ctl_prints_the_answer_or_the_refusal(venue):
    def ctl(*words):
        return emporion(
            "ctl", "--venue", venue.folder / "venue.toml", "--connect", venue.address, *words
        )

    assert ctl("advance", "5m") == (0, "it is 2027-03-04 10:05:00 EET\n", "")
    assert ctl("limit M1 20000") == (0, "the limit of M1 is 20000.00\n", "")
    assert "halt NAME [DURATION]" in ctl("help").out
    for words, status, cause in [
        (["hlat", "AAA"], 1, "did you mean halt?"),
        (["limit", "M1", "-5"], 1, "-5 is negative"),
        (["--password", "wrong", "status"], 1, "OPS"),
        (["--session", "M1", "status"], 1, "NOT_PERMITTED"),
        (["--session", "NOBODY", "status"], 2, "there is no session NOBODY"),
        (["--sesion", "OPS", "status"], 2, "there is no option --sesion"),
        (["halt\x01AAA"], 2, "is not a command line"),
        ([""], 2, "is not a command line"),
    ]:
        outcome = ctl(*words)
        assert (outcome.status, outcome.out) == (status, ""), words
        assert cause in outcome.err


def test_ctl_says_when_no_venue_is_listening():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        status, _, err = emporion("ctl", "--venue", BUNDLED_VENUE, "--connect", address, "status")

    assert status == 1
    assert address in err


def test_hash_password_makes_a_hash_that_logs_on(start_venue):
    status, out, _ = emporion("hash-password", stdin=b"\xef\xbb\xbfopen sesame\r\n")
    assert status == 0
    assert PasswordHasher().verify(out.strip(), "open sesame")

    venue = start_venue({"sessions": {"BOSS": {"role": "operator", "password_hash": out.strip()}}})
    options = ["--venue", venue.folder / "venue.toml", "--connect", venue.address]
    options += ["--session", "BOSS"]
    assert emporion("ctl", *options, "--password", "open sesame", "status").status == 0


@pytest.mark.parametrize("typed", [b"", b"\n", b"\xff\xfe\n", b"a\x01b\n"])
def test_hash_password_refuses_what_could_not_be_a_password(typed):
    assert emporion("hash-password", stdin=typed)[:2] == (2, "")


@pytest.mark.parametrize(
    "line",
    [
        "nonsense",
        "check",
        "ctl",
        "report trades --format xml",
        "report tardes",
        "verify",
        "report trades",
    ],
)
def test_bad_usage_and_missing_data_exit_with_2(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    assert emporion(*line.split()).status == 2
    assert list(tmp_path.iterdir()) == []
