import pytest

ACCOUNTS = 'sub_accounts.BRANCH = { account = "M1" }'


@pytest.mark.rule("C18", "C42")
async def test_a_leg_is_found_in_the_store_moved_and_split(start_venue):
    venue = start_venue(ACCOUNTS)
    operator = await venue.operator()
    await (await venue.trader("M1")).buy(100, "AAA", "10.00")
    await (await venue.trader("M2")).sell(100, "AAA", "10.00")

    assert await operator.command("give-up 1b BRANCH a wrong account") == "leg 1B is in BRANCH"
    await operator.command("day-end")
    await operator.command("split-position 3 40 ANNA")

    assert (await operator.command("positions M1")).splitlines() == [
        "3 2027-03-04 2027-03-09 BRANCH buy 60 AAA for 600.00",
        "4 2027-03-04 2027-03-09 BRANCH buy 40 AAA for 400.00, investor ANNA",
    ]
