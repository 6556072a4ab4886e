from tools.chaos.kills import kill_rounds


async def test_three_kills_under_load_lose_and_double_nothing():
    outcome = await kill_rounds(3, seed=1)

    assert outcome.findings == []
    assert outcome.tally["kills"] == 3
    assert outcome.tally["trades"] > 0
