"""Which `emporion` the kit runs, and what it says when that is the wrong one."""

import sys
import sysconfig
from pathlib import Path

import pytest

import emporion
import emporion_testkit
from emporion_testkit import Failure, PrivateVenue
from emporion_testkit.command import find_command
from tests.support.cli import emporion as run_emporion


def script(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def test_the_kit_and_the_application_are_of_one_release():
    assert emporion_testkit.__version__ == emporion.__version__


def test_this_environment_is_searched_even_if_it_is_not_activated(monkeypatch, tmp_path):
    script(tmp_path / "emporion", "exit 1")
    monkeypatch.delenv("EMPORION_COMMAND", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))

    assert find_command() == [str(Path(sysconfig.get_path("scripts"), "emporion"))]


def test_a_wrapper_with_a_space_in_its_path_runs_venues_that_can_be_killed(monkeypatch, tmp_path):
    body = f'touch "{tmp_path}/ran"; echo a banner; "{sys.executable}" -m emporion "$@"'
    monkeypatch.setenv("EMPORION_COMMAND", str(script(tmp_path / "my tools/venue", body)))

    with PrivateVenue() as venue:
        venue.kill()
        venue.start()

        assert venue.command("book AAA") == "empty"
    assert (tmp_path / "ran").exists()


def test_a_command_of_another_release_is_refused_with_both_versions(monkeypatch):
    code = "import emporion.__main__ as m, emporion; emporion.__version__ = '0.0.7'; m.main()"
    monkeypatch.setenv("EMPORION_COMMAND", f'"{sys.executable}" -c "{code}"')

    with pytest.raises(Failure, match=rf"is Emporion 0\.0\.7, .*-emporion {emporion.__version__}"):
        PrivateVenue()


def test_a_command_that_does_not_know_the_kit_is_refused_with_its_output(monkeypatch, tmp_path):
    older = script(tmp_path / "emporion", "echo No such command $1 >&2; exit 2")
    monkeypatch.setenv("EMPORION_COMMAND", str(older))

    with pytest.raises(Failure, match=r"(?s)same release.*No such command testkit"):
        PrivateVenue()


@pytest.mark.parametrize(
    ("command", "cause"),
    [("/absent/emporion -v", "/absent/emporion is not a program"), ("'a", "No closing quotation")],
)
def test_a_bad_variable_is_named(monkeypatch, command, cause):
    monkeypatch.setenv("EMPORION_COMMAND", command)

    with pytest.raises(Failure, match=f"EMPORION_COMMAND: .*{cause}"):
        PrivateVenue()


def test_the_hidden_command_is_not_in_the_help():
    assert "testkit" not in run_emporion("--help").out
