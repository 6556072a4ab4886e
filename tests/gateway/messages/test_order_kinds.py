"""Every kind of order on every version. The fixture checks all reports against stock FIX."""

import pytest

from emporion.flow.scenario.player import Player
from emporion.flow.scenario.reading import read_scenario
from gateway.codec.versions import Version

BEFORE_THE_KILL = """
pre-open EQ
M1: buy 10 AAA @ 10.00 at-open as open
M1: buy 10 AAA @ 9.00 period as period
M2: sell 4 AAA @ 10.00
M1 gets new open TimeInForce=2
M1 gets new period TimeInForce=5
open EQ
M1 gets fill open 4 @ 10.00
M1 gets cancelled open CumQty=4
M1 gets cancelled period

M2: sell 30 AAA @ 10.10 show 10 as iceberg
M2: sell 7 AAA @ 10.10 as behind
M2 gets new iceberg MaxFloor=10 LeavesQty=30
M1: buy 50 AAA @ 10.10 min 40 as much
M1: buy 12 AAA @ 10.10 min 12 as enough
M1 gets cancelled much MinQty=40 CumQty=0
M2 gets fill iceberg 10 @ 10.10 LeavesQty=20
M2 gets fill behind 2 @ 10.10

M1: buy 6 AAA @ market stop 2.55 on BBB as stop
M1: buy 3 AAA @ 9.90 stop 10.10 as stop-limit
M1: buy 5 AAA @ 9.50 gtc as gtc
M1: buy 5 AAA @ 9.40 until 2027-03-05 as dated
M1: buy 5 AAA @ 9.30 until 2027-03-04T11:00+02:00 as timed
M1: buy 2 AAA @ 10.10 inactive as idle
M1: buy 1 AAA @ market at-close as close
M1 gets new stop OrdType=3 StopPx=2.55 !Price
M1 gets new stop-limit 3 @ 9.90 OrdType=4 StopPx=10.10
M1 gets new gtc TimeInForce=1
M1 gets new dated TimeInForce=6 ExpireDate=20270305
M1 gets new timed TimeInForce=6 ExpireTime=20270304-09:00:00.000
M1 gets new idle OrdStatus=9 ExecInst=S
[4.2] M1 gets new close OrdType=5 !TimeInForce
[4.4 5.0sp2] M1 gets new close OrdType=1 TimeInForce=7 WorkingIndicator=N
M1 gets no fill

M1: replace stop-limit 4 @ 9.80 as moved
M1 gets replaced moved 4 @ 9.80 OrdType=4 StopPx=10.10
M1: buy 1 AAA @ 4.25% as yield
M1 gets refused yield UNSUPPORTED Text~yield
"""

AFTER_THE_KILL = """
M2: sell 1 BBB @ 2.55
M1: buy 1 BBB @ 2.55
[4.2] M1 gets restated stop ExecRestatementReason=4
[4.4] M1 gets restated stop ExecRestatementReason=8 WorkingIndicator=Y
[5.0sp2] M1 gets restated stop ExecType=L TriggerSymbol=BBB WorkingIndicator=Y
M1 gets fill stop 5 @ 10.10
M1 gets fill stop 1 @ 10.10 OrdStatus=2
M1 gets restated moved Text~fired
M2 gets fill behind 5 @ 10.10
M2 gets fill iceberg 1 @ 10.10 LeavesQty=19

M1: status idle
M1 gets status idle OrdStatus=9
M1: send G ClOrdID=awake OrigClOrdID=idle Symbol=AAA Side=1 OrderQty=2 OrdType=2 Price=10.10
M1 gets replaced awake !ExecInst
M1 gets fill awake 2 @ 10.10

M1: buy 1 AAA @ 9.00 as plain
M1: replace plain inactive as out
M1: replace out active as back
M1 gets replaced out OrdStatus=9
M1 gets replaced back OrdStatus!=9
M1: replace back stop 9.10 OrdType=2 as stopped
M1 gets refused stopped INVALID

advance 1h
M1 gets expired timed
close EQ
M1 gets fill close 1 @ 10.10
M1 gets expired moved
open EQ
M1 gets restated gtc ExecRestatementReason=1 OrdStatus=0 LeavesQty=5
M1 gets restated dated ExecRestatementReason=1
close EQ
M1 gets expired dated
book AAA: buy 5 @ 9.50
"""

UNDER_HENEX = """
M2: sell 5 AAA @ 10.00
M2: sell 3 AAA @ 10.05
M1: buy 10 AAA @ market as rest
M1 gets fill rest 5 @ 10.00
M1 gets fill rest 3 @ 10.05
M1 gets restated rest 10 @ 10.05 ExecRestatementReason=3 OrdType=2 LeavesQty=2

M1: buy 1 AAA @ 6.00 as far
M1 gets new far
M1 gets inactive far ExecType=9 OrdStatus=9 Text~PRICE_BAND
M1: buy 1001 AAA @ 10.00 as big
M1 gets refused big QUANTITY
M1: buy 1 AAA @ 10.00 as third
M1: buy 1 AAA @ 10.00 as fourth
M1 gets new third
M1 gets refused fourth THROTTLE
"""


@pytest.fixture(params=Version)
def version(request):
    return request.param


@pytest.fixture
def start(start_venue, version):
    members = "".join(f'sessions.{name}.fix = "{version}"\n' for name in ("M1", "M2", "M1COPY"))
    return lambda settings: start_venue(members + settings)


@pytest.fixture
def play(tmp_path, version):
    async def play(venue, text):
        (path := tmp_path / "kinds.scenario").write_text(text)
        await Player(read_scenario(path, fix=version), venue, "run-").play()

    return play


@pytest.mark.rule("T16", "T17", "T18", "T19", "T22", "D32", "D35", "D39")
async def test_every_kind_of_order_is_reported_and_survives_a_kill(start, play):
    venue = start('markets.EQ.schedule = "manual"')

    await play(venue, BEFORE_THE_KILL)
    venue.kill()
    venue.start()
    await play(venue, AFTER_THE_KILL)

    assert [int(trade["quantity"]) for trade in venue.report("trades")] == [4, 10, 2, 1, 5, 1, 2, 1]


@pytest.mark.rule("D5", "D30", "D31")
async def test_repricing_deactivation_and_limits_are_reported(start, play):
    venue = start('markets.EQ.rules = "henex"\nmarkets.EQ.max_orders_per_second = 3')

    await play(venue, UNDER_HENEX)

    assert len(venue.report("trades")) == 2
