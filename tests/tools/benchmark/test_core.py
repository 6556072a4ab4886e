"""The three books are given the same work. Speed is for the benchmark to show."""

import pytest

from tools.benchmark import core_players
from tools.benchmark.core import read_steps

FLOW = """\
1.0,1,11,100,5850100,-1
2.0,1,12,50,5850100,-1
3.0,1,13,70,5850200,-1
4.0,2,13,30,5850200,-1
5.0,3,11,100,5850100,-1
6.0,4,13,200,5850200,-1
7.0,3,12,50,5850100,-1
8.0,1,14,10,5850200,-1
"""


@pytest.mark.parametrize("name", ["emporion", "liquibook", "order_matching"])
def test_each_book_reduces_cancels_and_drops_what_cannot_trade_at_once(name, tmp_path):
    if name != "emporion":
        pytest.importorskip(name, reason="the `bench` extra is not installed")
    path = tmp_path / "flow.csv"
    path.write_text(FLOW)

    play = getattr(core_players, name)(read_steps(path))

    assert play() == [(50, 58501), (40, 58502)]
