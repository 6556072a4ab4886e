import pytest

from emporion.flow.scenario.player import Player
from emporion.flow.scenario.reading import read_scenario
from emporion.resources import BUNDLED_VENUE
from gateway.codec.versions import Version
from tests.support.quoting import LICENCE

SCENARIO = BUNDLED_VENUE.parent / "scenarios/quotes.scenario"
QUOTE = {"Symbol": "AAA", "BidPx": "9.90", "OfferPx": "10.10", "BidSize": 5, "OfferSize": 5}


@pytest.mark.rule("D36")
@pytest.mark.parametrize("version", Version)
async def test_the_scenario_holds(start_venue, version):
    venue = start_venue("".join(f'sessions.{each}.fix = "{version}"\n' for each in ("M1", "M2")))

    await Player(read_scenario(SCENARIO, fix=version), venue, "").play()


@pytest.mark.rule("D79")
async def test_a_makers_day_survives_a_crash_and_is_reported(start_venue):
    venue = start_venue(LICENCE)
    maker, other = await venue.client("M1"), await venue.client("M2")
    other.send("S", QuoteID="no", **QUOTE)
    assert (await other.receive("refused"))["Text"].startswith("NOT_PERMITTED")
    other.send("R", QuoteReqID="secret", NoRelatedSym=1, Symbol="AAA")
    request = await maker.receive("QuoteRequest")
    assert b"secret" not in request.raw
    assert b"M2" not in request.raw
    venue.command("advance 10m")
    maker.send("S", QuoteID="q", Symbol="AAA", BidPx="9.90", BidSize=5)
    assert "OfferPx (133) is required" in (await maker.receive("refused"))["Text"]
    maker.send("S", QuoteID="q", **QUOTE)
    await maker.receive("acknowledged")
    venue.command("advance 30m")
    venue.kill()
    venue.start()
    venue.command("close EQ")
    (row,) = venue.report("makers")
    assert (row["presence"], row["average_spread"]) == ("75.00", "0.20")
    assert (row["requests"], row["answered"], row["breach"]) == (1, 0, 1)
