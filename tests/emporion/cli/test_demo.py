import subprocess
import sys


def test_the_demo_plays_a_whole_day_and_ends_with_the_obligations(tmp_path):
    command = [sys.executable, "-m", "gateway", "demo"]

    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)

    assert done.returncode == 0, done.stderr
    for told in (
        "opening auction",
        "PRICE_BAND",
        "CREDIT_LIMIT",
        "volatility",
        "HALTED",
        "expired",
    ):
        assert told in done.stdout
    assert "2027-03-04 2027-03-09 M1 EUR -40950.00" in " ".join(done.stdout.split())
    assert list(tmp_path.iterdir()) == []
