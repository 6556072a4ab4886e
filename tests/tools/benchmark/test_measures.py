"""Each measure of a real server runs to its end. Its figures are not judged."""

import pytest

from tools.benchmark.__main__ import MEASURES
from tools.benchmark.measure import Scale


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rate", "console", "jetstream", "round-trip", "restart"])
def test_a_measure_gives_its_row(name):
    (row,) = MEASURES[name](Scale(quick=True))

    assert row.result[0].isdigit()
