import socket
import subprocess
import time
from pathlib import Path

import pytest

from emporion.resources import BUNDLED_VENUE
from tests.support.project import ENVIRONMENT, shell


def test_loading_the_plugin_loads_nothing_else(tmp_path):
    done = shell(tmp_path, "python -c 'import sys, emporion_testkit.plugin; print(*sys.modules)'")

    ours = {n for n in done.stdout.split() if n.startswith(("emporion", "gateway", "exchange"))}
    assert ours == {"emporion_testkit", "emporion_testkit.errors", "emporion_testkit.plugin"}


@pytest.mark.slow
def test_parallel_tests_get_the_configured_venue_to_themselves_and_leak_nothing(tmp_path):
    (tmp_path / "mine.toml").write_text(BUNDLED_VENUE.read_text().replace("BBB", "ZZZ"))
    (tmp_path / "pytest.ini").write_text(
        "[pytest]\nemporion_venue = mine.toml\nasyncio_default_fixture_loop_scope = function\n"
    )
    (tmp_path / "test_it.py").write_text("""
import gc, pytest

@pytest.mark.asyncio
@pytest.mark.parametrize("run", range(3))
async def test_it(emporion, run):
    gc.collect()  # an earlier test's open socket would warn here
    await (await emporion.trader("M1")).buy(100, "ZZZ", "2.50")
    assert emporion.command("book ZZZ") == "buy 100 @ 2.50"
""")

    done = shell(tmp_path, "pytest -n 2 -W error")

    assert done.returncode == 0, done.stdout
    assert "3 passed" in done.stdout


def test_a_failure_shows_the_log_and_a_bad_setting_is_named(tmp_path):
    (tmp_path / "test_it.py").write_text("""
import pytest

def test_fails(emporion):
    assert emporion.command("book AAA") == "full"

@pytest.mark.emporion(settings="markets.EQ.daily_limt = '5%'")
def test_misspelt(emporion):
    pass
""")

    output = shell(tmp_path, "pytest").stdout

    assert "OPS" in output.split("Emporion log of 127.0.0.1:")[1]
    assert "daily_limit" in output
    assert "1 failed, 1 error" in output


def test_a_killed_pytest_leaves_no_venue_and_no_data(tmp_path):
    (tmp_path / "test_it.py").write_text("""
import os, signal

def test_it(emporion):
    print("venue", emporion.address.port, emporion.data, flush=True)
    os.kill(os.getpid(), signal.SIGKILL)
""")
    done = subprocess.run(
        ["pytest", "-sq"], cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True, timeout=60
    )
    _, port, data = done.stdout.split(maxsplit=2)

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", int(port))) == 0

    folder, deadline = Path(data.strip()).parent, time.monotonic() + 30
    while (listening() or folder.exists()) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not listening()
    assert not folder.exists()
