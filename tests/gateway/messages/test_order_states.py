from contextlib import suppress

import pytest

from emporion.flow.scenario.player import Player, ScenarioFailed
from emporion.flow.scenario.reading import read_scenario
from emporion.resources import BUNDLED_VENUE
from emporion_testkit import CommandRefused
from gateway.codec.versions import Version
from tests.support.sizes import slow

MATRICES = sorted((BUNDLED_VENUE.parent / "scenarios/order-states").glob("*.scenario"))


@pytest.mark.parametrize("version", [each if each == "4.2" else slow(each) for each in Version])
async def test_the_order_state_matrices_hold(start_venue, version):
    """One venue plays them all, each on a trading day of its own."""
    members = "".join(f'sessions.{name}.fix = "{version}"\n' for name in ("M1", "M2", "M1COPY"))
    venue = start_venue(f"{members}venue.faults = true")
    failures = []
    for path in MATRICES:
        try:
            await Player(read_scenario(path, fix=version), venue, f"{path.stem}-").play()
        except ScenarioFailed as failure:
            failures.append(str(failure))
        operator = await venue.operator()
        await operator.command("fault-clear")
        with suppress(CommandRefused):  # the scenario may have closed the day itself
            await operator.command("close EQ")
        await operator.command("open EQ")
        await operator.log_out()
        for member in ("M1", "M2"):  # to take the reports of what expired
            await (await venue.trader(member)).log_out()

    assert MATRICES
    assert not failures, "\n".join(failures)
