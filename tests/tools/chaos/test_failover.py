import pytest

from tools.chaos.failover import failover_rounds


@pytest.mark.slow
async def test_a_kill_a_pause_and_a_lost_node_under_load_lose_and_double_nothing():
    outcome = await failover_rounds(3, seed=1, tell=print)

    assert outcome.findings == []
    for fault in ("primaries killed", "primaries paused", "NATS nodes killed"):
        assert outcome.tally[fault] == 1
    assert outcome.tally["trades"] > 0
