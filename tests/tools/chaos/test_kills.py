import pytest

from tests.support.sizes import slow
from tools.chaos.kills import kill_rounds

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("kills", [1, slow(12)])
async def test_kills_under_load_lose_and_double_nothing(kills):
    outcome = await kill_rounds(kills, seed=1)

    assert outcome.findings == []
    assert outcome.tally["kills"] == kills
    assert outcome.tally["trades"] > 0
