"""A run that is refused still says how many lines it read."""

import pytest

from tests.support.cli import emporion

TRADES = "trade_id,time,symbol,price,quantity,buyer,seller\n1,2027-03-04 10:00,A,{},1,B,C\n"
ORDERS = "symbol,side,quantity,price\n{},buy,1,{}\n"


@pytest.mark.parametrize(
    ("command", "text"),
    [
        (["clear"], TRADES.format("x")),
        (["clear"], TRADES.format("1,surplus")),
        (["clear", "--until", "2027-03-01"], TRADES.format(1)),
        (["replay", "--private"], ORDERS.format("AAA", "x")),
        (["replay"], ORDERS.format("UNLISTED", 1)),
        (["day-ahead"], "time,price\n2027-03-01 00:00,x\n"),
        (["day-ahead"], "time,price\n2027-03-01 00:00,1\n"),
    ],
)
def test_a_refused_run_counts_its_lines_after_the_error(tmp_path, command, text):
    (path := tmp_path / "f.csv").write_text(text)

    status, out, err = emporion(*command, path)

    assert (status, out) == (2, "")
    assert err.startswith("error: ")
    assert err.splitlines()[-3:] == [
        f"{path}: 2 lines read, 0 used, 2 skipped",
        "  the run was refused: 1",
        "  header: 1 (line 1)",
    ]


def test_a_log_that_is_cut_short_is_counted_beside_the_other_files(tmp_path):
    (table := tmp_path / "t.csv").write_text(TRADES.format(1))
    (log := tmp_path / "f.log").write_text("8=FIX.4.4|35=0|10=000|\n8=FIX.4.4|35=8|150=F|")

    err = emporion("clear", table, log).err

    assert f"{table}: 2 lines read, 0 used, 2 skipped" in err
    assert f"{log}: 2 lines read, 0 used, 2 skipped" in err
