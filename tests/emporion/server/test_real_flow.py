"""LOBSTER's sample of Apple on Nasdaq. The totals come from a separate price-time book."""

from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from emporion.flow.replay.player import replay
from emporion.flow.replay.reading import read_flow

FLOW = Path(__file__).parents[4] / "shared/data/lobster-aapl-2012-06-21.csv"


@pytest.mark.skipif(not FLOW.exists(), reason=f"the LOBSTER sample {FLOW.name} is not here")
async def test_real_order_flow_makes_the_known_trades_and_clears_flat(start_venue):
    venue = start_venue("""
        instruments.AAPL = { market = "EQ", reference_price = "585.00" }
        members.M1.credit_limit = "unlimited"
    """)

    tally = await replay(read_flow(FLOW), venue, {"maker": "M1", "taker": "M2"})
    await (await venue.operator()).command("close EQ")

    assert tally.instructions == 19_195
    assert (tally.trades, tally.volume, tally.value) == (1_181, 90_512, Decimal("53070486.14"))
    assert len(venue.report("trades")) == 1_181
    totals = Counter()
    for row in venue.report("obligations"):
        totals[row["asset"]] += Decimal(row["amount"])
    assert dict(totals) == {"AAPL": 0, "EUR": 0}
