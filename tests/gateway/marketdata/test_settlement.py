import asyncio
import csv
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.cli import emporion

PRICES = Path(__file__).parents[3] / "config" / "day-ahead.csv"
POWER = """
markets.PWR = { rules = "henex", schedule = "open" }
members.M1.credit_limit = "unlimited"
members.M2.credit_limit = "unlimited"

[instruments.MAR]
market = "PWR"
type = "future"
profile = "base"
delivery = "2027-03"
reference_price = "95.00"
"""


def owed_to(venue, member):
    rows = venue.report("obligations")
    return sum(Decimal(str(row["amount"])) for row in rows if row["member"] == member)


@pytest.mark.rule("D27")
@pytest.mark.rule("D101")
async def test_a_month_from_its_first_settlement_price_to_its_final_one(start_venue, tmp_path):
    venue = start_venue(POWER)
    async with await venue.trader("M1") as buyer, await venue.trader("M2") as seller:
        await seller.sell(10, "MAR", "95.00")
        await buyer.buy(10, "MAR", "95.00")
        await buyer.drain()
        for line in ("close PWR", "settlement-price MAR 96.50"):
            await asyncio.to_thread(venue.command, line)
        asked = (262, "r"), (263, 0), (264, 0), (267, 2), (269, 6), (269, "C"), (146, 1)
        buyer.send("V", *asked, (55, "MAR"))
        [snapshot] = [each for each in await buyer.drain() if each.get("262") == "r"]
    assert (snapshot["270"], snapshot["271"]) == ("96.50", "10")
    [row] = [row for row in venue.report("bulletin") if row["symbol"] == "MAR"]
    columns = ("close", "mwh", "deal_mwh", "open_interest", "method")
    assert [str(row[name]) for name in columns] == ["96.50", "7430", "0", "10", "operator"]
    assert owed_to(venue, "M1") == 11_145

    prices = [Decimal(row["price"]) for row in csv.DictReader(PRICES.read_text().splitlines())]
    where = "--venue", venue.folder / "venue.toml", "--connect", venue.address
    header, *rows = PRICES.read_text().splitlines()
    (early := tmp_path / "early.csv").write_text("\n".join([header, *rows[:240]]))
    (late := tmp_path / "late.csv").write_text("\n".join([header, *rows[240:]]))
    status, out, err = await asyncio.to_thread(emporion, "day-ahead", late, early, *where)
    assert status == 0
    assert f"{early}: 241 lines read, 240 used, 1 skipped" in err
    assert f"the final price of MAR is {sum(prices) / 743:.2f}" in out

    for line in ("advance 28d", "settlement-price MAR 79.35", "settlement-price MAR 97.35"):
        await asyncio.to_thread(venue.command, line)
    assert owed_to(venue, "M1") == 10 * 743 * Decimal("0.85")
    await asyncio.to_thread(venue.command, "advance 14h")
    assert owed_to(venue, "M1") == 10 * 743 * Decimal("0.85")
