"""Each case is a new environment with its own quickfix.py, which takes all else from ours."""

import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest
import quickfix

from emporion.build import COMPILED
from emporion.server.quickfix_check import check_quickfix
from emporion_testkit import Failure, PrivateVenue

MIXED = "raise AttributeError('no attribute Session_next')"


def program(home, source, *distributions):
    """`source` is the text of quickfix.py; with None, it is the real one."""
    venv.create(home, symlinks=True)
    (folder,) = home.glob("lib/*/site-packages")
    ours = sysconfig.get_path("purelib")
    (folder / "ours.pth").write_text(f"import site; site.addsitedir({ours!r})")
    if source is None:
        (folder / "quickfix.py").symlink_to(Path(quickfix.__file__))
        (folder / "__pycache__").symlink_to(Path(quickfix.__cached__).parent)
    else:
        (folder / "quickfix.py").write_text(source)
    for name in distributions:
        (info := folder / f"{name.replace('-', '_')}-1.0.dist-info").mkdir()
        (info / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n")
        (info / "RECORD").write_text("quickfix.py,,\n")
    return [str(home / "bin/python"), "-P", "-m", "emporion"]


def test_a_sound_install_gets_no_warning_and_its_venues_run_the_build_under_test(venue):
    assert check_quickfix() == ""
    assert f"compiled={COMPILED}" in venue.log


@pytest.mark.parametrize(
    "command", ["serve --listen 127.0.0.1:0", "demo", "run a.scenario", "loadtest"]
)
def test_a_command_explains_a_clash_in_one_message(tmp_path, command):
    (tmp_path / "a.scenario").write_text("M1: buy 100 AAA @ 10.00 as b1")
    words = [*program(tmp_path, MIXED, "quickfix-tls", "quickfix-ssl"), *command.split()]

    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=120)

    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1), done.stderr
    assert "quickfix-ssl and quickfix-tls are installed together" in done.stderr
    assert "`pip uninstall quickfix-ssl quickfix-tls`" in done.stderr


@pytest.mark.parametrize(
    ("source", "distributions", "cause"),
    [
        (MIXED, ["quickfix-tls"], "raised AttributeError.*pip uninstall quickfix-tls"),
        (
            "Application = Session = SessionSettings = DataDictionary = _quickfix = object",
            ["quickfix-ssl"],
            "older than QuickFIX 1.16.*pip uninstall quickfix-ssl",
        ),
        ("", [], "quickfix.py is not QuickFIX.*Rename or remove"),
    ],
    ids=["broken", "too old", "not QuickFIX"],
)
def test_the_kit_passes_on_the_cause_and_the_cure(tmp_path, source, distributions, cause):
    with pytest.raises(Failure, match=cause):
        PrivateVenue(program=program(tmp_path, source, *distributions))


def test_a_clash_that_still_works_is_a_warning(tmp_path):
    with pytest.warns(RuntimeWarning, match="quickfix and quickfix-tls are installed together"):
        venue = PrivateVenue(program=program(tmp_path, None, "quickfix-tls", "quickfix"))

    with venue:
        assert venue.command("book AAA") == "empty"
